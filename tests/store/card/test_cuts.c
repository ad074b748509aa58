/* Pulls the card at every write of every operation, cleanly and halfway through the frame. */
#include "console/n64/descriptor.h"
#include "console/ps1/descriptor.h"
#include "dexc/base/text.h"
#include "support/faults.h"

static void cut_everywhere(const char *model, const struct card_type *type, bool tear)
{
    uint32_t cuts = 0;
    for (enum trial_operation operation = 0; operation < OPERATION_BACKUP; operation++) {
        struct trial trial = {
            .model = model, .type = type, .operation = operation, .may_garble = tear
        };
        const struct outcome whole = run_trial(&trial);
        assert_ok(whole.status);
        for (uint32_t write = 0; write < whole.writes; write++, cuts++) {
            char faults[64];
            text_format(faults, sizeof faults, "seed=%u,cut=%u%s", write, write,
                        tear ? ",tear" : "");
            trial.faults = faults;
            trial.finish = (write + tear) % 2;
            assert_int_equal(run_trial(&trial).status, DX_ERR_NO_CARD);
        }
    }
    assert_true(cuts > 40);
}

static void card_pulled_at_every_write(void **state)
{
    (void)state;
    cut_everywhere("ps1", &ps1_card_type, false);
}

static void card_torn_at_every_write(void **state)
{
    (void)state;
    cut_everywhere("ps1", &ps1_card_type, true);
}

static void pak_pulled_at_every_write(void **state)
{
    (void)state;
    cut_everywhere("n64", &n64_card_type, false);
}

static void pak_torn_at_every_write(void **state)
{
    (void)state;
    cut_everywhere("n64", &n64_card_type, true);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(pak_pulled_at_every_write),
        scratch_test(pak_torn_at_every_write),
        scratch_test(card_pulled_at_every_write),
        scratch_test(card_torn_at_every_write),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
