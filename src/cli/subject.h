/* The file that `extdos inspect` looks at. */
#ifndef EXTDOS_CLI_SUBJECT_H
#define EXTDOS_CLI_SUBJECT_H

#include "cli/report.h"
#include "format/coff.h"
#include "format/exp.h"
#include "format/format.h"
#include "format/linear.h"
#include "format/ne.h"

/* Only the member for its format is filled in. */
typedef struct {
    Bytes file;
    Location location;
    MzHeader mz;
    NeModule ne;
    LinearModule linear;
    ExpModule exp;
    CoffModule coff;
} Subject;

typedef void Reporter(Report *report, const Subject *subject);

/* Returns what reports the details, or NULL. Of a PE or XP file, that is only its stub. */
Reporter *subject_parse(Subject *subject, bool is_named_com, Error *error);
void subject_free(Subject *subject);

static inline FileHead head_of(Bytes file)
{
    return (FileHead){file.data, MIN(file.size, FORMAT_HEAD_BYTES), (uint32_t)file.size};
}

#endif
