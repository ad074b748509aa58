/* printable.h - makes any bytes safe to show. Error messages need this, so it uses nothing else of
 * the project's. Whatever writes to `out` ends it with a NUL and cuts only between characters. */
#ifndef DEXC_BASE_PRINTABLE_H
#define DEXC_BASE_PRINTABLE_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { TEXT_REPLACEMENT = 0xFFFD };

/* True for the control codes, for what reorders or breaks a line, and for a negative `c`. */
bool text_is_control(int32_t c);
/* Adds a character to the `*length` bytes in `out`, unless it does not fit. */
bool text_append(char *out, size_t size, size_t *length, int32_t character);
/* Any bytes, such as a file name, as one printable line of valid UTF-8. */
void text_printable(const char *text, char *out, size_t size);
/* The same for what vprintf would print. */
void text_printable_format(char *out, size_t size, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));

#endif
