/* address.h - what the text of a place means. */
#ifndef DEXC_STORE_ADDRESS_H
#define DEXC_STORE_ADDRESS_H

#include "dexc/device/driver.h"

enum address_kind { ADDRESS_PATH, ADDRESS_PORT, ADDRESS_USB, ADDRESS_SIM, ADDRESS_AUTO };

struct address {
    enum address_kind kind;
    char base[PATH_MAX]; /* without the part; the same however the place was written */
    char port[256];      /* as written: a by-id link outlives a change of number */
    uint32_t part;       /* of #2 and the like, from 0 */
    char inner[64];      /* of #1.pak: the save that is opened as a card */
    const struct driver *driver;
};

void address_parse(const char *spec, struct address *out);
void address_spec(const struct address *address, char out[PATH_MAX]);
void address_name(const struct address *address, char *out, size_t size);

#endif
