/* A user's theme file. */
#include "fuzz.h"
#include "ui/term/theme.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct theme theme;
    struct lines mistakes = { 0 };
    fuzz_put("dexc/themes/mine.ini", (struct bytes){ data, size });
    if (theme_load("mine", (enum colour_depth)(size % (COLOURS_DIRECT + 1)), &theme, &mistakes))
        promise_printable(theme.description);
    promise_printable_lines(&mistakes);
    lines_release(&mistakes);
    return 0;
}
