/* The settings file. */
#include "fuzz.h"
#include "ui/action/actions.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct settings settings;
    struct lines mistakes = { 0 };
    fuzz_put("dexc/settings.ini", (struct bytes){ data, size });
    settings_load(&settings, action_table, &mistakes);
    promise(settings.keymap.count <= MOST_BINDINGS);
    promise_printable_lines(&mistakes);
    lines_release(&mistakes);
    return 0;
}
