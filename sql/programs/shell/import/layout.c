/* Finding a file's layout from its first records: the delimiter under which the most records have one
 * width, and the header, which is the first record that does not look like a title. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sql/programs/shell/command.h"
#include "sql/programs/shell/import/source.h"

#define SAMPLE_RECORDS 200
#define DELIMITERS ",;\t|"

struct sampled_record {
    uint64_t line;
    size_t width;
    size_t used_width;
    bool precedes_blank;
};

/* The start of the file as it reads with one delimiter. */
struct sample {
    char delimiter;
    struct sampled_record records[SAMPLE_RECORDS]; /* those that are not blank */
    size_t count;
    size_t usual_width; /* the most common one above 1, or else 1 */
    size_t header;
    size_t agreeing; /* records from the header on that have its width */
    bool has_failed;
    pdk_file_error error;
};

static void read_sample(struct source *source, struct sample *sample)
{
    pdk_csv_options options = source->csv;
    options.delimiter = sample->delimiter;
    options.null_text = NULL;
    pdk_status status = source_restart(source, &options, &sample->error) ? PDK_ROW : PDK_ERROR;
    while (status == PDK_ROW && sample->count < SAMPLE_RECORDS) {
        pdk_csv_record record;
        status = pdk_csv_read(source->reader, &record, &sample->error);
        if (status == PDK_ROW && !record.is_blank)
            sample->records[sample->count++] =
                (struct sampled_record){record.line, record.field_count, record_used_width(&record), false};
        else if (status == PDK_ROW && sample->count > 0)
            sample->records[sample->count - 1].precedes_blank = true;
    }
    sample->has_failed = status == PDK_ERROR;
}

static size_t count_with_width(const struct sample *sample, size_t first, size_t width)
{
    size_t count = 0;
    for (size_t i = first; i < sample->count; i++)
        count += sample->records[i].width == width;
    return count;
}

static size_t find_usual_width(const struct sample *sample)
{
    size_t usual = 1;
    size_t most = 0;
    for (size_t i = 0; i < sample->count; i++) {
        size_t width = sample->records[i].width;
        size_t count = width > 1 ? count_with_width(sample, i, width) : 0;
        if (count > most) {
            most = count;
            usual = width;
        }
    }
    return usual;
}

/* A title fills only its first cell. One that has more must be narrower than the table and stand apart. */
static bool is_title(const struct sample *sample, size_t index)
{
    const struct sampled_record *record = &sample->records[index];
    return record->used_width <= 1 || (record->width < sample->usual_width && record->precedes_blank);
}

static size_t find_header(const struct sample *sample)
{
    size_t header = 0;
    while (header < sample->count && is_title(sample, header))
        header++;
    /* Titles are believed only above a header that has rows, most of which agree with it. */
    size_t remaining = sample->count - header;
    if (remaining < 2 || 2 * count_with_width(sample, header, sample->usual_width) <= remaining)
        return 0;
    return header;
}

static void take_sample(struct source *source, char delimiter, struct sample *sample)
{
    *sample = (struct sample){.delimiter = delimiter};
    read_sample(source, sample);
    sample->usual_width = find_usual_width(sample);
    sample->header = source->has_given_skip || source->header == HEADER_ABSENT ? 0 : find_header(sample);
    size_t width = sample->records[sample->header].width;
    sample->agreeing = width > 1 ? count_with_width(sample, sample->header, width) : 0;
}

static const char *delimiter_name(char delimiter)
{
    static const char *const names[] = {"','", "';'", "tab", "'|'"};
    return names[strchr(DELIMITERS, delimiter) - DELIMITERS];
}

/* Equally regular readings: a tab is never there by chance, and neither is the more frequent mark. */
static int compare_samples(const struct sample *left, const struct sample *right)
{
    if (left->agreeing != right->agreeing)
        return left->agreeing > right->agreeing ? 1 : -1;
    if (left->delimiter == '\t' || right->delimiter == '\t')
        return left->delimiter == '\t' ? 1 : -1;
    return (left->usual_width > right->usual_width) - (left->usual_width < right->usual_width);
}

static bool choose_delimiter(struct source *source, struct sample *best)
{
    char rival = 0;
    struct sample candidate;
    take_sample(source, DELIMITERS[0], best);
    for (const char *delimiter = &DELIMITERS[1]; *delimiter; delimiter++) {
        take_sample(source, *delimiter, &candidate);
        int order = candidate.agreeing > 0 ? compare_samples(&candidate, best) : -1;
        if (order >= 0)
            rival = (char)(order == 0 ? *delimiter : '\0');
        if (order > 0)
            *best = candidate;
    }
    return !rival || source_refuse(source, "22P04", best->records[best->header].line,
                                   "the fields could be separated by %s or by %s; say which with --delimiter",
                                   delimiter_name(best->delimiter), delimiter_name(rival));
}

/* Excel reads, and some programs write, a first line such as "sep=;". */
static void obey_separator_line(struct source *source)
{
    pdk_csv_options whole_lines = {.delimiter = '\x1f', .encoding = source->csv.encoding};
    pdk_csv_record record;
    pdk_file_error ignored;
    if (!source_restart(source, &whole_lines, &ignored) ||
        pdk_csv_read(source->reader, &record, &ignored) != PDK_ROW)
        return;
    const pdk_csv_field *line = &record.fields[0];
    if (line->length != strlen("sep=;") || strncasecmp(line->text, "sep=", strlen("sep=")) != 0)
        return;
    if (!source->csv.delimiter)
        source->csv.delimiter = line->text[strlen("sep=")];
    if (!source->has_given_skip)
        source->csv.skip_lines = 1;
}

/* A delimiter at the end of the header starts a column only if some row has a value there. A fault in the
 * rows is left for the survey to report. */
static void add_unnamed_columns(struct source *source, size_t header_fields)
{
    pdk_csv_record record;
    pdk_file_error ignored;
    while (source->width < header_fields && pdk_csv_read(source->reader, &record, &ignored) == PDK_ROW) {
        size_t used_width = record_used_width(&record);
        while (source->width < used_width && used_width <= header_fields) {
            source->names = resize_array(source->names, source->width + 1, sizeof(*source->names));
            source->names[source->width++] = copy_string("");
        }
    }
}

static bool read_names(struct source *source)
{
    pdk_csv_record record;
    pdk_file_error error = {"58030", "the file changed while it was read"};
    if (!source_restart(source, &source->csv, &error) ||
        pdk_csv_read(source->reader, &record, &error) != PDK_ROW)
        return report_file_error(source->name, &error);

    bool has_names = source->header != HEADER_ABSENT && record_used_width(&record) > 0;
    source->width = has_names ? record_used_width(&record) : record.field_count;
    source->has_quoted_header = has_names && record.fields[0].is_quoted;
    source->names = allocate_zeroed(source->width, sizeof(*source->names));
    for (size_t i = 0; i < source->width; i++) {
        struct text name = {0};
        if (has_names)
            field_trim(&record.fields[i], &name);
        source->names[i] = text_release(&name);
    }
    add_unnamed_columns(source, record.field_count);
    return true;
}

bool source_find_layout(struct source *source)
{
    obey_separator_line(source);
    struct sample sample;
    if (source->csv.delimiter)
        take_sample(source, source->csv.delimiter, &sample);
    else if (!choose_delimiter(source, &sample))
        return false;

    if (sample.has_failed)
        return report_file_error(source->name, &sample.error);
    if (sample.count == 0)
        return report_error("22P04", "%s has no rows and no header", source->name);

    source->csv.delimiter = sample.delimiter;
    source->first_line = sample.records[sample.header].line;
    source->title_lines = sample.header;
    if (source->header != HEADER_ABSENT || !source->keeps_blank_rows)
        source->csv.skip_lines = source->first_line - 1;
    return read_names(source);
}
