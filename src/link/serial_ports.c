/* The machine's serial ports, as /sys describes them. */
#include <dirent.h>
#include <libserialport.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "dexc/link/stream.h"

static const char terminals[] = "/sys/class/tty";

static void describe_adapter(const struct sp_port *port, struct serial_port *out)
{
    int vendor = 0;
    int product = 0;
    int bus = 0;
    int address = 0;
    char number[96];
    out->usb = true;
    if (sp_get_port_usb_vid_pid(port, &vendor, &product) != SP_OK ||
        sp_get_port_usb_bus_address(port, &bus, &address) != SP_OK)
        return;
    const char *serial = sp_get_port_usb_serial(port);
    text_printable(serial ? serial : "", number, sizeof number);
    out->vendor = (uint16_t)vendor;
    out->product = (uint16_t)product;
    out->plug_in = (uint32_t)bus << 16 | (uint32_t)address;
    text_format(out->identity, sizeof out->identity, "usb:%04x:%04x:%s", out->vendor, out->product,
                number);
}

bool serial_describe_port(const char *address, struct serial_port *out)
{
    char resolved[PATH_MAX];
    const char *path = realpath(address, resolved) ? resolved : address;
    struct sp_port *port = NULL;
    *out = (struct serial_port){ 0 };
    if (sp_get_port_by_name(path, &port) != SP_OK)
        return false;
    const char *description = sp_get_port_description(port);
    text_copy(out->path, sizeof out->path, path);
    text_printable(description ? description : "", out->description, sizeof out->description);
    if (sp_get_port_transport(port) == SP_TRANSPORT_USB)
        describe_adapter(port, out);
    sp_free_port(port);
    return true;
}

/* The kernel lists consoles and ptys too, and ports of type 0 for which there is no chip.
 * sp_list_ports tells those by opening them, which moves the lines of the real ones. */
static bool is_real_port(const char *name)
{
    char path[PATH_MAX];
    char type[3] = "";
    int fd = -1;
    text_format(path, sizeof path, "%s/%s/device", terminals, name);
    if (name[0] == '.' || !file_exists(path))
        return false;
    text_format(path, sizeof path, "%s/%s/type", terminals, name);
    if (file_open(path, &fd, NULL) != DX_OK)
        return true;
    const bool real = read(fd, type, sizeof type - 1) <= 0 || strcmp(type, "0\n") != 0;
    close(fd);
    return real;
}

static int compare_ports(const void *a, const void *b)
{
    return strverscmp(((const struct serial_port *)a)->path, ((const struct serial_port *)b)->path);
}

enum dx_status serial_list_ports(struct serial_port **out, size_t *count, struct dx_error *err)
{
    enum dx_status status = DX_OK;
    size_t capacity = 0;
    *out = NULL;
    *count = 0;
    /* A machine without this folder has no ports, which is no failure. */
    DIR *folder = opendir(terminals);
    if (!folder)
        return DX_OK;
    for (const struct dirent *item = NULL; status == DX_OK && (item = readdir(folder));) {
        char path[PATH_MAX];
        if (!is_real_port(item->d_name) || !path_join("/dev", item->d_name, path))
            continue;
        struct serial_port *ports = array_grow(*out, *count, &capacity, sizeof *ports);
        if (ports) {
            *out = ports;
            *count += serial_describe_port(path, &ports[*count]);
        } else {
            status = DX_NO_MEMORY(err);
        }
    }
    closedir(folder);
    if (*count > 1)
        qsort(*out, *count, sizeof **out, compare_ports);
    return status;
}
