#include "fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"

struct dx_error fuzz_error;
static char scratch[PATH_MAX];

void fuzz_fail(const char *what, const char *file, int line)
{
    fprintf(stderr, "%s:%d: broken promise: %s\nlast error: %s\n", file, line, what,
            fuzz_error.message);
    abort();
}

void promise_printable(const char *text)
{
    const size_t size = strlen(text) + 1;
    char *shown = malloc(size);
    promise(shown);
    text_printable(text, shown, size);
    promise(strcmp(shown, text) == 0);
    free(shown);
}

void promise_printable_lines(const struct lines *lines)
{
    for (size_t i = 0; i < lines->count; i++)
        promise_printable(lines->items[i]);
}

void promise_printable_facts(const struct facts *facts)
{
    for (size_t i = 0; i < facts->count; i++)
        promise_printable(fact_wording(&facts->items[i]).text);
}

static void remove_scratch(void)
{
    folder_remove_tree(scratch);
}

static void make_scratch(void)
{
    static const char *const variables[] = { "HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME",
                                             "XDG_DATA_HOME" };
    const char *parent = getenv("TMPDIR");
    promise(path_join(parent ? parent : "/tmp", "dexc-fuzz-XXXXXX", scratch) && mkdtemp(scratch));
    promise(atexit(remove_scratch) == 0);
    for (size_t i = 0; i < ARRAY_LEN(variables); i++)
        promise(setenv(variables[i], scratch, 1) == 0);
}

const char *fuzz_path(const char *name)
{
    static char path[PATH_MAX];
    char parent[PATH_MAX];
    if (scratch[0] == '\0')
        make_scratch();
    promise(path_join(scratch, name, path));
    path_parent(path, parent);
    promise(folder_create(parent, &fuzz_error) == DX_OK);
    return path;
}

const char *fuzz_put(const char *name, struct bytes content)
{
    const char *path = fuzz_path(name);
    FILE *file = fopen(path, "wbe");
    promise(file && fwrite(content.data, 1, content.size, file) == content.size);
    promise(fclose(file) == 0);
    return path;
}
