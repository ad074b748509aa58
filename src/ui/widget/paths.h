/* paths.h - paths as people type them. */
#ifndef DEXC_UI_WIDGET_PATHS_H
#define DEXC_UI_WIDGET_PATHS_H

#include "dexc/base/file.h"
#include "dexc/base/lines.h"

/* Writes the home folder as "~". */
void path_abbreviate(const char *path, char out[PATH_MAX]);
/* Is it a place that is no path, such as "ique:" or "tcp://host:1"? */
bool path_names_device(const char *typed);
/* Expands "~", and starts a relative path from `base`. A device's name is left as it is. */
void path_resolve(const char *typed, const char *base, char out[PATH_MAX]);
/* Lengthens `typed` by what all files that it could name have in common, and lists them if there
 * are several. False if it names none, or is complete already. */
bool path_complete(char typed[PATH_MAX], const char *base, struct lines *choices);

#endif
