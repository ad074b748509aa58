#include "dexc/ui.h"

enum dx_status ui_run(struct loop *loop, struct session *session, const struct ui_options *options,
                      struct dx_error *err)
{
    (void)loop, (void)session, (void)options;
    return DX_FAIL(err, DX_ERR_UNSUPPORTED, "this build has no screen");
}
