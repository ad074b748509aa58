/* fuzz.h - what every fuzz target wants. */
#ifndef DEXC_TESTS_FUZZ_H
#define DEXC_TESTS_FUZZ_H

#include "dexc/base/bytes.h"
#include "dexc/base/facts.h"
#include "dexc/base/lines.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A broken promise is a finding, as a crash is. */
#define promise(condition) ((condition) ? (void)0 : fuzz_fail(#condition, __FILE__, __LINE__))
_Noreturn void fuzz_fail(const char *what, const char *file, int line);
/* Pass it to every call: a finding shows its message. */
extern struct dx_error fuzz_error;

/* One line of valid UTF-8 with no control codes. */
void promise_printable(const char *text);
void promise_printable_lines(const struct lines *lines);
void promise_printable_facts(const struct facts *facts);

/* A path in a folder that lasts as long as the program, and stands for every XDG folder. Its
 * parents exist. It holds until the next call. */
const char *fuzz_path(const char *name);
/* Replaces that file, and returns its path. */
const char *fuzz_put(const char *name, struct bytes content);

#endif
