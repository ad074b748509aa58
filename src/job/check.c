/* Checking a card, and repairing it. */
#include "dexc/base/text.h"
#include "dexc/store/whole_card.h"
#include "kinds.h"

enum dx_status run_check(struct job *job, struct dx_error *err)
{
    struct store *store = job->request.store;
    struct operation *op = &job->op;
    struct check_result *check = &job->result.check;
    struct card *card = NULL;
    /* A misread would be reported as a fault of the card. */
    op->reads_twice = true;
    DX_TRY(store_use_card(store, op, USE_TO_READ, &card, err));
    DX_TRY(card_check(card, op, &check->faults, err));
    const size_t found = check->faults.count;
    op->found_fault = found > 0;
    if (found == 0 || !job->request.check.repair) {
        store_warn_of_unfinished_job(store, op);
        return DX_OK;
    }
    DX_TRY(store_use_card(store, op, USE_TO_WRITE, &card, err));
    DX_TRY(operation_confirm(op, err, "Repair %zu fault%s in %s? The first: %s.", found,
                             text_plural(found), store_name(store), check->faults.items[0]));
    DX_TRY(card_repair(card, op, &check->mended, err));
    check->repaired = true;
    DX_TRY(card_check(card, op, &check->left, err));
    op->found_fault = check->left.count > 0;
    return DX_OK;
}
