/* Seeded schedules of faults on both DexDrives: no save lost, and no false success. */
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "support/faults.h"

static void run_schedules(const char *model, const struct card_type *type, uint64_t first,
                          uint32_t count)
{
    uint32_t recovered = 0;
    uint32_t stopped_while_writing = 0;
    for (uint64_t seed = first; seed < first + count; seed++) {
        const struct outcome outcome = run_fault_schedule(model, type, seed);
        recovered += outcome.status == DX_OK && outcome.retries > 0;
        stopped_while_writing += outcome.status != DX_OK && outcome.writes > 0;
    }
    /* Otherwise the schedules would prove little. */
    assert_true(recovered > count / 10);
    assert_true(stopped_while_writing > count / 20);
}

static void playstation_drive(void **state)
{
    (void)state;
    run_schedules("ps1", &ps1_card_type, 0, 400);
}

static void playstation_drive_with_old_firmware(void **state)
{
    (void)state;
    run_schedules("ps1,fw110", &ps1_card_type, 400, 150);
}

static void n64_drive(void **state)
{
    (void)state;
    run_schedules("n64", &n64_card_type, 550, 500);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(n64_drive),
        scratch_test(playstation_drive),
        scratch_test(playstation_drive_with_old_firmware),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
