/* Data types. */
#include "core/base/memory.h"
#include "core/value/enum.h"
#include "core/value/utf8.h"
#include "sql/parse/build.h"
#include "sql/parse/type_names.h"

#define SIZE_CEILING ((int64_t)1 << 32) /* beyond every type's limit, and safe to multiply by a unit */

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
    if (bits < 1 || bits > parser->dialect->double_bits)
        parser_fail(parser, parser->consumed_end - 1, "42X48", "the precision of FLOAT must be from 1 to %d",
                    parser->dialect->double_bits);
    return type_of(bits <= parser->dialect->real_bits ? TYPE_REAL : TYPE_DOUBLE);
}

struct type build_char_type(struct parser *parser, int64_t length)
{
    return build_type(parser, parser->dialect->types.character, length == SIZE_NOT_GIVEN ? 1 : length, 0);
}

/* What is built in is known in any case, unless quotes fix another than the dialect's. */
static bool may_be_built_in(const struct parser *parser, struct ast_name name)
{
    for (const char *letter = name.name; parser->dialect->folds_to_lower_case && *letter; letter++) {
        if (*letter != ascii_lower(*letter))
            return false;
    }
    return !name.schema || ascii_names_match(name.schema, "pg_catalog");
}

struct type build_named_type(struct parser *parser, struct path path, int64_t size, int64_t scale)
{
    struct ast_type_name *written = PARSER_NEW(parser, type_name);
    *written = (struct ast_type_name){build_name(parser, path), path.span};
    if (parser->failed)
        return type_of(TYPE_INTEGER);

    const char *name = written->name.name;
    bool is_built_in = may_be_built_in(parser, written->name);
    if (is_built_in && size == SIZE_NOT_GIVEN && ascii_names_match(name, "oid"))
        return (struct type){.id = TYPE_BIGINT, .precision = OID_PRECISION};
    if (is_built_in && type_named(name) != TYPE_UNKNOWN)
        return build_type(parser, type_named(name), size, scale);
    if (is_built_in && type_name_is_unsupported(name))
        parser_fail(parser, path.span.start, "0A000", "the type %s is not supported", name);
    if (size != SIZE_NOT_GIVEN)
        parser_fail(parser, path.span.start, "42X94", "there is no type named %s that takes a size", name);
    struct type type = type_sized(TYPE_ENUM, (uint32_t)parser->type_names.count);
    PARSER_APPEND(parser, parser->type_names, written);
    return type;
}

const struct ast_type_name *build_type_name(const struct parser *parser, struct type type)
{
    return type_has_labels(type) && !parser->failed ? parser->type_names.items[type.length] : NULL;
}

struct ast_statement *build_enum(struct parser *parser, enum ast_statement_kind kind, struct ast_name name)
{
    struct ast_statement *statement = build_statement(parser, kind);
    statement->enum_type.name = name;
    return statement;
}
