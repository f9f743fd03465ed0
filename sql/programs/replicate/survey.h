/* From the catalog of a dump for PostgreSQL to a model. The translations are all the dump's. */
#ifndef SQL_PROGRAMS_REPLICATE_SURVEY_H
#define SQL_PROGRAMS_REPLICATE_SURVEY_H

#include "sql/programs/replicate/model.h"

/* False after reporting why not. */
bool survey_schema(struct dump *dump, struct model *out);

/* The rest is shared by survey.c and survey_attachments.c. */

struct survey {
    struct dump *dump;
    struct model *model;
    char *printed; /* by the dump, for the object in hand */
    size_t printed_length;
    struct text warnings;
};

/* Takes dump_print()'s format. Release with free(). */
char *survey_text(const struct survey *survey, const char *format, ...);

/* Adds an object, with what the dump has printed since the last one as its definition. */
struct object *survey_add(struct survey *survey, enum object_kind kind, const char *id,
                          const char *column_id);

/* Adds the id to the object's needs; or all that the id depends on. */
void survey_need(struct object *object, const char *id);
void survey_need_providers(const struct survey *survey, struct object *object, const char *id);

void survey_attachments(struct survey *survey);

#endif
