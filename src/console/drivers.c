#include "dexc/device/driver.h"

#include "dexc/base/text.h"

extern const struct driver dexdrive_driver;
extern const struct driver memcarduino_driver;
extern const struct driver cardlink_driver;
extern const struct driver ps3mca_driver;
extern const struct driver ique_driver;
extern const struct driver nand_driver;
extern const struct driver leo_driver;

static const struct driver *const drivers[] = {
    &dexdrive_driver, &memcarduino_driver, &cardlink_driver, &ps3mca_driver,
    &ique_driver,     &nand_driver,        &leo_driver,
};

const struct driver *driver_at(size_t index)
{
    return index < ARRAY_LEN(drivers) ? drivers[index] : NULL;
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
