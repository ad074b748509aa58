/* text.h - turns text from cards and files into UTF-8 that is safe to show, and back. Whatever
 * writes to `out` ends it with a NUL and cuts only between characters. */
#ifndef DEXC_BASE_TEXT_H
#define DEXC_BASE_TEXT_H

#include "dexc/base/bytes.h"
#include "dexc/base/printable.h"

enum text_encoding {
    TEXT_UTF8,
    TEXT_CP932, /* with the 64DD's four card suits */
    TEXT_CP1252,
    TEXT_GB2312,
    TEXT_UTF8_OR_CP1252,
};

/* Decodes up to the first NUL. Undecodable bytes and control codes become U+FFFD. */
void text_decode(struct bytes raw, enum text_encoding encoding, char *out, size_t size);
/* As text_decode, for comments: line ends and tabs are kept. */
void text_decode_lines(struct bytes raw, enum text_encoding encoding, char *out, size_t size);
/* Encodes all of `text` with no NUL, or returns false if it has no such form or does not fit. */
bool text_encode(const char *text, enum text_encoding encoding, uint8_t *out, size_t size,
                 size_t *length);
/* NFKC, then trimmed, in place. */
void text_normalise(char *text, size_t size);
/* One harmless path component, never empty: no separators, leading dot or dash, or controls. */
void text_file_name(const char *text, char *out, size_t size);

void text_copy(char *out, size_t size, const char *text);
void text_format(char *out, size_t size, const char *format, ...) DX_PRINTF(3, 4);
/* Terminal columns, whatever the locale. */
size_t text_width(const char *text);
/* Both ignore letter case and character width. `pattern` is a shell pattern. */
bool text_matches(const char *pattern, const char *text);
bool text_contains(const char *text, const char *part);

bool text_starts_with(const char *text, const char *prefix);
/* Is `word`, in any letter case, among the space-separated `words`? */
bool text_has_word(const char *words, const char *word);
/* True if all of `text` is a decimal number that fits. */
bool text_to_number(const char *text, uint32_t *out);
/* "" for 1, otherwise "s". */
const char *text_plural(uint64_t count);

#endif
