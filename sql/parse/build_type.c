/* Data types. */
#include "core/base/memory.h"
#include "core/value/type.h"
#include "sql/parse/build.h"

#define SIZE_CEILING ((int64_t)1 << 32) /* beyond every type's limit, and safe to multiply by a unit */
#define REAL_MAX_BITS 23
#define DOUBLE_MAX_BITS 52

int64_t build_size(struct parser *parser, struct lexeme digits)
{
    int64_t size = 0;
    for (uint32_t i = digits.start; i < digits.end && size < SIZE_CEILING; i++)
        size = size * 10 + (parser->text[i] - '0');
    return size < SIZE_CEILING ? size : SIZE_CEILING;
}

int64_t build_size_in_unit(struct parser *parser, int64_t size, struct lexeme unit)
{
    static const char *const units[] = {"K", "M", "G"};
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        size *= 1024;
        if (lexeme_is(parser, unit, units[i]))
            return size == (int64_t)LOB_MAX_LENGTH + 1 ? LOB_MAX_LENGTH : size; /* 2G is allowed */
    }
    parser_fail(parser, unit.start, "42X44", "a length's unit must be K, M or G");
    return 1;
}

struct type build_type(struct parser *parser, enum type_id id, int64_t size, int64_t scale)
{
    struct type type = type_of(id);
    if (size == SIZE_NOT_GIVEN || parser->failed)
        return type;
    if (!type_declare(parser->arena->error, id, (uint64_t)size, (uint64_t)scale, &type))
        parser_note_failure(parser);
    return type;
}

struct type build_float_type(struct parser *parser, int64_t bits)
{
    if (bits < 1 || bits > DOUBLE_MAX_BITS)
        parser_fail(parser, parser->consumed_end - 1, "42X48", "the precision of FLOAT must be from 1 to %d",
                    DOUBLE_MAX_BITS);
    return type_of(bits <= REAL_MAX_BITS ? TYPE_REAL : TYPE_DOUBLE);
}

struct type build_unknown_type(struct parser *parser, struct lexeme word)
{
    static const char *const unsupported[] = {"NATIONAL", "NCHAR", "NCLOB", "NVARCHAR", "XML"};
    const char *name = build_identifier(parser, word);
    for (size_t i = 0; i < COUNT_OF(unsupported); i++) {
        if (lexeme_is(parser, word, unsupported[i]))
            parser_fail(parser, word.start, "0A000", "the type %s is not supported; use VARCHAR or CLOB",
                        name);
    }
    parser_fail(parser, word.start, "42X94", "there is no type named %s", name);
    return type_of(TYPE_INTEGER);
}
