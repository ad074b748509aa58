#include "support/ique_bench.h"

#include "console/ique/descriptor.h"
#include "dexc/device/driver.h"
#include "support/ique_cards.h"
#include "support/unit.h"

struct ique_bench ique_bench_open(uint32_t blocks, const char *options)
{
    struct ique_bench bench = { .loop = loop_create(LOOP_SIMULATED_TIME) };
    char spec[256];
    if (blocks > 0)
        ique_card_make("card.bin", blocks, 1);
    snprintf(spec, sizeof spec, "ique:card.bin,%s", options);
    assert_ok(sim_open(bench.loop, spec, &bench.sim, &last_error));
    assert_ok(sim_connect_usb(bench.sim, NULL, &bench.link, &last_error));
    return bench;
}

struct device *ique_bench_attach(struct ique_bench *bench)
{
    assert_ok(ique_driver.attach_usb(bench->link, &bench->device, &last_error));
    assert_ok(device_poll(bench->device, &last_error));
    return bench->device;
}

void ique_bench_close(struct ique_bench *bench, uint32_t violations)
{
    if (bench->device)
        device_close(bench->device);
    else
        usb_link_close(bench->link);
    assert_int_equal(sim_counts(bench->sim).violations, violations);
    sim_close(bench->sim);
    loop_destroy(bench->loop);
}
