#include "dexc/base/status.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "dexc/base/text.h"

/* Paths and names go into messages as they are, so this is where they are made safe to show. */
DX_PRINTF(3, 0) static void compose(char *out, size_t size, const char *format, va_list arguments)
{
    char raw[DX_MESSAGE_SIZE];
    vsnprintf(raw, sizeof raw, format, arguments);
    text_printable(raw, out, size);
}

void dx_error_set(struct dx_error *err, enum dx_status status, const char *format, ...)
{
    if (!err)
        return;
    va_list arguments;
    va_start(arguments, format);
    compose(err->message, sizeof err->message, format, arguments);
    va_end(arguments);
    err->status = status;
    err->advice[0] = '\0';
}

void dx_advise(struct dx_error *err, const char *format, ...)
{
    if (!err)
        return;
    va_list arguments;
    va_start(arguments, format);
    compose(err->advice, sizeof err->advice, format, arguments);
    va_end(arguments);
}

void dx_prefix(struct dx_error *err, const char *format, ...)
{
    if (!err)
        return;
    char prefix[DX_MESSAGE_SIZE / 2];
    char cause[DX_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    compose(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    text_copy(cause, sizeof cause, err->message);
    /* A place such as ique: brings its own colon. */
    const bool has_colon = prefix[0] != '\0' && prefix[strlen(prefix) - 1] == ':';
    text_format(err->message, sizeof err->message, "%s%s %s", prefix, has_colon ? "" : ":", cause);
}
