#include "dexc/base/text.h"
#include "dexc/console/console.h"

/* Those that serve more than one console. */
static const struct driver *const shared_drivers[] = { &dexdrive_driver };

const struct driver *driver_at(size_t index)
{
    if (index < ARRAY_LEN(shared_drivers))
        return shared_drivers[index];
    index -= ARRAY_LEN(shared_drivers);
    const struct console *console = NULL;
    for (size_t i = 0; (console = console_at(i)); i++) {
        if (index < console->driver_count)
            return console->drivers[index];
        index -= console->driver_count;
    }
    return NULL;
}

enum dx_status driver_identify(struct stream *stream, struct device **out, struct dx_error *err)
{
    return driver_identify_among(driver_at, stream, out, err);
}

enum dx_status driver_open_file(struct loop *loop, struct trace *trace, const char *path,
                                struct device **out, struct dx_error *err)
{
    const struct driver *driver = NULL;
    for (size_t i = 0; (driver = driver_at(i)); i++) {
        const enum dx_status status =
            driver->open_file ? driver->open_file(loop, trace, path, out, err) : DX_ERR_FORMAT;
        if (status != DX_ERR_FORMAT)
            return status;
    }
    return DX_FAIL(err, DX_ERR_FORMAT, "this is no disk image or dump");
}

const struct driver *driver_for_format(const char *format)
{
    const struct driver *driver = NULL;
    for (size_t i = 0; (driver = driver_at(i)); i++) {
        if (driver->file_formats && text_has_word(driver->file_formats, format))
            break;
    }
    return driver;
}
