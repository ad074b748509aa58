#include "dexc/demo/demo.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "makers.h"

/* Room for the names inside the folder, and for what stands before them in a place. */
enum { FOLDER_LIMIT = PATH_MAX - 256 };

static const struct {
    const char *prefix;
    const char *name;
    const char *description;
    enum dx_status (*make)(const char *path, struct dx_error *err);
} places[DEMO_PLACES] = {
    { "sim:ps1:", "grey-card.mcr", "PlayStation DexDrive", demo_make_card },
    { "sim:ps1:", "mega-card.mcr", "PlayStation DexDrive, card of three pages",
      demo_make_paged_card },
    { "sim:n64:", "pak.mpk", "Nintendo 64 DexDrive", demo_make_pak },
    { "sim:ique:", "ique.nand", "iQue Player", demo_make_ique },
    { "", "disk.d64", "64DD disk image", demo_make_disk },
    { "", "collection", "folder of card files and single saves", demo_make_collection },
};

/* A place is an absolute path, in which a comma would start an option and # a part. */
static const char *scratch_parent(void)
{
    const char *chosen = getenv("TMPDIR");
    return chosen && chosen[0] == '/' && !strpbrk(chosen, ",#") && strlen(chosen) < FOLDER_LIMIT
               ? chosen
               : "/tmp";
}

enum dx_status demo_create(struct demo *demo, struct dx_error *err)
{
    *demo = (struct demo){ 0 };
    path_join(scratch_parent(), "dexc-demo-XXXXXX", demo->folder);
    if (!mkdtemp(demo->folder)) {
        const int number = errno;
        demo->folder[0] = '\0';
        return file_error(err, number, "make the demo's folder in", scratch_parent());
    }
    path_join(demo->folder, "state", demo->state_folder);
    path_join(demo->folder, "backups", demo->backup_folder);
    for (size_t i = 0; i < DEMO_PLACES; i++) {
        text_format(demo->places[i].spec, sizeof demo->places[i].spec, "%s%s/%s", places[i].prefix,
                    demo->folder, places[i].name);
        demo->places[i].description = places[i].description;
    }
    return DX_OK;
}

enum dx_status demo_fill(const struct demo *demo, struct dx_error *err)
{
    DX_TRY(folder_create(demo->state_folder, err));
    DX_TRY(folder_create(demo->backup_folder, err));
    for (size_t i = 0; i < DEMO_PLACES; i++)
        DX_TRY(places[i].make(demo->places[i].spec + strlen(places[i].prefix), err));
    return DX_OK;
}

void demo_destroy(struct demo *demo)
{
    if (demo->folder[0] != '\0')
        folder_remove_tree(demo->folder);
    demo->folder[0] = '\0';
}
