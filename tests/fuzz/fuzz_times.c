/* The readers of dates, times, intervals, UUIDs, zones and templates. An input is a text, and after a line
 * feed a second one that serves as zone and as template. Whatever is read must come back from its text form.
 */
#include <stdlib.h>
#include <string.h>

#include "core/time/template.h"
#include "core/value/format.h"
#include "core/value/times.h"
#include "core/value/verify.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void read_as(struct arena *arena, struct type type, struct value text)
{
    struct value_context context = value_context_of(arena);
    struct value value;
    struct value again;
    if (!value_parse(arena, text.bytes, text.length, type, &value))
        return;
    if (!verify_value(type, &value) || !value_format(&context, type, &value, &text))
        abort();
    /* As in PostgreSQL, this one has no text that can be read. */
    if (type.id == TYPE_INTERVAL && value.interval.micros == INT64_MIN)
        return;
    if (!value_parse(arena, text.bytes, text.length, type_unlimited(type), &again) ||
        !value_identical(type, &value, &again))
        abort();
}

static void use_template(const struct moment_source *source, struct template template, struct value text)
{
    struct moment_reading reading;
    if (template_read(source, template, text.bytes, text.length, &reading) != TIME_OK)
        reading.instant = 0;
    char written[TEMPLATE_ITEM_SIZE];
    for (struct template_item item; template_next(&template, &item);)
        template_write(&item, reading.instant, zone_offset_at(source->zone, reading.instant), written);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *start = (const char *)data;
    const char *line_feed = memchr(start, '\n', size);
    struct value text = {.bytes = start, .length = line_feed ? (size_t)(line_feed - start) : size};
    struct template second = {.next = line_feed ? line_feed + 1 : start + size, .end = start + size};

    struct value_settings settings = {.dialect = &dialects[DIALECT_POSTGRES], .time_zone = ZONE_UTC};
    struct error error = {.settings = &settings};
    struct arena arena;
    arena_create(&arena, &error);
    const char *zone = arena_copy_text(&arena, second.next, (size_t)(second.end - second.next));
    if (zone)
        zone_find_setting(&error, zone, &settings.time_zone);

    const enum type_id ids[] = {TYPE_DATE,        TYPE_LOCAL_TIME, TYPE_LOCAL_TIMESTAMP,
                                TYPE_TIMESTAMPTZ, TYPE_INTERVAL,   TYPE_UUID};
    for (size_t i = 0; i < COUNT_OF(ids); i++)
        read_as(&arena, type_of(ids[i]), text);
    read_as(
        &arena,
        interval_type_with_fields(type_of(TYPE_INTERVAL), (struct interval_fields){UNIT_MINUTE, UNIT_SECOND}),
        text);
    use_template(&(struct moment_source){.error = &error, .zone = &settings.time_zone}, second, text);
    arena_destroy(&arena);
    return 0;
}
