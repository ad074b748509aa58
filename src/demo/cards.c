/* What is on the demo's cards and pak, and in its folder. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "dexc/base/file.h"
#include "dexc/console/card_file.h"
#include "dexc/console/console.h"
#include "makers.h"
#include "saves.h"

#define SAVE(name_, blocks, icon_, title_)                                                         \
    .name = (name_), .units = (blocks), .icon = &art_##icon_, .title = (title_)
#define NOTE(codes_, pages, name_) .codes = (codes_), .units = (pages), .name = (name_)

static const struct demo_save first_card[] = {
    { SAVE("BASLUS-99001RALLY", 2, rover, "Moon Rally  Career 84%") },
    { SAVE("BESLES-99003KNIGHT2", 1, knight, "Tiny Knights  File 2") },
    { SAVE("BISLPS-99004NEKO", 1, cat, "ねこまち日和　３日目") },
    { SAVE("GAP", 1, ghost, ""), .state = DEMO_GAP },
    { SAVE("BASLUSP99005POND", 1, frog, "Pond Pals  Lily, age 3"), .pocket_icon = art_pocket_frog },
    { SAVE("BESCES-99006KEEPER", 2, lighthouse, "The Last Keeper  Night 41") },
    { SAVE("BASCUS-99007KETTLE", 1, potion, "Hex & Kettle  57 recipes") },
    { SAVE("BISLPM-99008RAMEN", 1, ramen, "らーめん一番星　屋台編") },
    { SAVE("BASLUS-99009MOTEL", 1, ghost, "Boo Motel  Room 13"), .state = DEMO_DELETED },
    { 0 },
};

/* Tiny Knights has the same name as on the first card. */
static const struct demo_save first_page[] = {
    { SAVE("BISLPS-99002HOSHI", 1, star, "ほしのたび　レベル１２") },
    { SAVE("BASLUS-99010EMBER", 3, campfire, "Ember Trail  Camp 9  21:07") },
    { SAVE("BESLES-99011JELLY", 1, jellyfish, "Jelly Deep  2400 m") },
    { SAVE("BESLES-99003KNIGHT2", 1, knight, "Tiny Knights  File 2 (old)") },
    { SAVE("BISCPS-99012TOUGE", 1, mountain, "あさやけ峠　五合目") },
    { 0 },
};

static const struct demo_save second_page[] = {
    { SAVE("BASLUS-99001REPLAY", 5, rover, "Moon Rally  Crater Cup replay") },
    { SAVE("BASLUS-99009MOTEL", 1, ghost, "Boo Motel  All guests found") },
    { SAVE("BISLPS-99004ALBUM", 2, cat, "ねこまち日和　アルバム") },
    { 0 },
};

static const struct demo_save third_page[] = {
    { SAVE("BASCUS-99007OPTIONS", 1, potion, "Hex & Kettle  Options") },
    { 0 },
};

static const struct demo_save pak[] = {
    { NOTE("NZMEZZ", 28, "MOON RALLY 64") },
    { NOTE("NZMEZZ", 12, "MOON RALLY GHOST"), .extension = "A" },
    { NOTE("NZHJZY", 16, "ホシノタビ"), .extension = "1" },
    { NOTE("NZKPZX", 4, "TINY KNIGHTS") },
    { NOTE("NZNJZY", 9, "ネコマチビヨリ") },
    { NOTE("NZJEZX", 2, "JELLY DEEP") },
    { 0 },
};

static const struct demo_save commented_card[] = {
    { SAVE("BESCES-99006DAWN", 2, lighthouse, "The Last Keeper  Dawn"),
      .comment = "Just before the ending. Light the lamp, then go down to the boat." },
    { SAVE("BASLUS-99010SUMMIT", 3, campfire, "Ember Trail  Summit  48:30"),
      .comment = "Every camp found, and the dog came too." },
    { SAVE("BESLES-99003KNIGHT1", 1, knight, "Tiny Knights  File 1"),
      .comment = "Golden shield, 99 biscuits." },
    { 0 },
};

static const struct demo_save handheld_card[] = {
    { SAVE("BISLPS-99002GINGA", 1, star, "ほしのたび　銀河のはて") },
    { SAVE("BISCPS-99012CHOUJOU", 1, mountain, "あさやけ峠　山頂") },
    { 0 },
};

static const struct demo_save commented_pak[] = {
    { NOTE("NZBEZZ", 7, "BOO MOTEL"), .comment = "The attic is open." },
    { NOTE("NZRJZY", 20, "ラ-メンイチバン"), .comment = "All twelve broths." },
    { 0 },
};

static const struct {
    const char *file_name;
    const char *format;
    const struct demo_save *saves;
} card_files[] = {
    { "summer-1999.gme", "gme", commented_card },
    { "handheld.vmp", "vmp", handheld_card },
    { "emulator.mcr", "raw", second_page },
    { "rumble-night.n64", "n64", commented_pak },
};

static const struct {
    const char *format;
    struct demo_save save;
} save_files[] = {
    { "mcs", { SAVE("BESLES-99011ABYSS", 1, jellyfish, "Jelly Deep  The Abyss") } },
    { "psv", { SAVE("BISLPM-99008HONTEN", 1, ramen, "らーめん一番星　本店") } },
    { "psx", { SAVE("BASCUS-99007MASTER", 1, potion, "Hex & Kettle  Every recipe") } },
    { "note", { NOTE("NZPEZX", 3, "POND PALS"), .comment = "Eight frogs, all named." } },
};

/* Not synced, as file_store would: the files are thrown away, and the demo should open at once. */
static enum dx_status store(const char *path, struct bytes data, struct dx_error *err)
{
    const int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (fd < 0)
        return file_error(err, errno, "create", path);
    const enum dx_status status = file_write_fd(fd, path, data, err);
    close(fd);
    return status;
}

/* Stores the cards joined. */
static enum dx_status store_raw(const char *path, const struct demo_save *const *cards,
                                size_t count, struct dx_error *err)
{
    DX_AUTO(card_image) image = { 0 };
    for (size_t i = 0; i < count; i++)
        DX_TRY(demo_card_build(cards[i], &image, err));
    return store(path, buffer_bytes(&image.frames), err);
}

enum dx_status demo_make_card(const char *path, struct dx_error *err)
{
    return store_raw(path, (const struct demo_save *[]){ first_card }, 1, err);
}

enum dx_status demo_make_paged_card(const char *path, struct dx_error *err)
{
    static const struct demo_save *const pages[] = { first_page, second_page, third_page };
    return store_raw(path, pages, ARRAY_LEN(pages), err);
}

enum dx_status demo_make_pak(const char *path, struct dx_error *err)
{
    return store_raw(path, (const struct demo_save *[]){ pak }, 1, err);
}

static enum dx_status store_in(const char *folder, const char *name, const struct buffer *file,
                               struct dx_error *err)
{
    char path[PATH_MAX];
    if (!path_join(folder, name, path))
        return DX_FAIL(err, DX_ERR_IO, "the path of %s is too long", folder);
    return store(path, buffer_bytes(file), err);
}

static enum dx_status store_card_file(const char *folder, size_t row, struct dx_error *err)
{
    DX_AUTO(card_image) image = { 0 };
    DX_AUTO(buffer) file = { 0 };
    DX_TRY(demo_card_build(card_files[row].saves, &image, err));
    const struct card_format *format = card_format_find(image.type, card_files[row].format);
    DX_TRY(card_format_encode(format, &image, &file, NULL, err));
    return store_in(folder, card_files[row].file_name, &file, err);
}

static enum dx_status store_save_file(const char *folder, size_t row, struct dx_error *err)
{
    const struct save_format *format = save_format_find(NULL, save_files[row].format);
    DX_AUTO(save) save = { 0 };
    DX_AUTO(buffer) file = { 0 };
    char name[NAME_MAX];
    DX_TRY(demo_save_build(&save_files[row].save, &save, err));
    DX_TRY(format->encode(&save, &file, err));
    save_format_file_name(format, &save.info, name, sizeof name);
    return store_in(folder, name, &file, err);
}

enum dx_status demo_make_collection(const char *path, struct dx_error *err)
{
    DX_TRY(folder_create(path, err));
    for (size_t row = 0; row < ARRAY_LEN(card_files); row++)
        DX_TRY(store_card_file(path, row, err));
    for (size_t row = 0; row < ARRAY_LEN(save_files); row++)
        DX_TRY(store_save_file(path, row, err));
    return DX_OK;
}
