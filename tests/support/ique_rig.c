#include "ique_rig.h"

#include "console/ique/descriptor.h"
#include "dexc/device/driver.h"
#include "ique_cards.h"
#include "unit.h"

struct ique_rig ique_rig_open(uint32_t blocks, const char *options)
{
    struct ique_rig rig = { .loop = loop_create(LOOP_SIMULATED_TIME) };
    char spec[256];
    if (blocks > 0)
        ique_card_make("card.bin", blocks, 1);
    snprintf(spec, sizeof spec, "ique:card.bin,%s", options);
    assert_ok(sim_open(rig.loop, spec, &rig.sim, &last_error));
    assert_ok(sim_connect_usb(rig.sim, NULL, &rig.link, &last_error));
    return rig;
}

struct device *ique_rig_attach(struct ique_rig *rig)
{
    assert_ok(ique_driver.attach_usb(rig->link, &rig->device, &last_error));
    assert_ok(device_poll(rig->device, &last_error));
    return rig->device;
}

void ique_rig_close(struct ique_rig *rig, uint32_t violations)
{
    if (rig->device)
        device_close(rig->device);
    else
        usb_link_close(rig->link);
    assert_int_equal(sim_counts(rig->sim).violations, violations);
    sim_close(rig->sim);
    loop_destroy(rig->loop);
}
