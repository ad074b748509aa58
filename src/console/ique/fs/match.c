#include "match.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"

enum { DECIMAL_ID_LENGTH = 7, SHORTEST_PART = 3 };

/* The games of a card, one id for each. */
struct card_games {
    uint32_t ids[BBFS_FILES];
    size_t count;
};

struct candidates {
    size_t count;
    struct game game; /* the last one counted */
    char names[DX_MESSAGE_SIZE / 4];
};

void game_save_name(uint32_t id, uint8_t name[BBFS_NAME_SIZE])
{
    char text[BBFS_NAME_TEXT_SIZE];
    text_format(text, sizeof text, "%08x.sta", id);
    bbfs_name_parse(text, name);
}

static const uint32_t *find_family(const struct card_games *games, uint32_t family)
{
    for (size_t i = 0; i < games->count; i++) {
        if (game_family(games->ids[i]) == family)
            return &games->ids[i];
    }
    return NULL;
}

static void collect_games(const struct volume *volume, enum bbfs_kind kind,
                          struct card_games *games)
{
    for (size_t i = 0; i < BBFS_FILES; i++) {
        const struct bbfs_file *file = &volume->fs.files[i];
        uint32_t id = 0;
        if (file->used && bbfs_kind_of(file->name) == kind && game_id_of(file->name, &id) &&
            !game_is_manual(id) && !find_family(games, game_family(id)))
            games->ids[games->count++] = id;
    }
}

static enum dx_status look_up(const struct volume *volume, uint32_t id, struct game *out)
{
    uint8_t name[BBFS_NAME_SIZE];
    if (!game_look_up(volume, id, true, out))
        return DX_NEED_FRAMES;
    game_save_name(id, name);
    out->layout = game_layout(out, bbfs_find(&volume->fs, name));
    return DX_OK;
}

/* A word of 8 hex digits, or of 7 decimal ones. Dates and hashes look the same, so unless the word
 * is all of the text it must be the id of some game. */
static bool find_id(const struct volume *volume, const struct card_games *games, const char *text,
                    uint32_t *id)
{
    for (const char *word = text; *word;) {
        size_t length = 0;
        while (isalnum((unsigned char)word[length]))
            length++;
        const bool hex =
            length == BBFS_STEM_SIZE && strspn(word, "0123456789abcdefABCDEF") == length;
        if (hex || (length == DECIMAL_ID_LENGTH && strspn(word, "0123456789") == length)) {
            *id = (uint32_t)strtoul(word, NULL, hex ? 16 : 10);
            const uint32_t *on_card = find_family(games, game_family(*id));
            if (on_card && !game_is_installed(volume, *id))
                *id = *on_card;
            if (on_card || known_game_find(game_family(*id)) ||
                (length == strlen(text) && text_starts_with(text, "00")))
                return true;
        }
        word += DX_MAX(length, (size_t)1);
    }
    return false;
}

/* Keeps only letters and digits, in lower case: "Dr. Mario 64" and "DRMARIO64" are one. */
static void simplify(const char *text, size_t length, char out[SAVE_TITLE_SIZE])
{
    size_t used = 0;
    for (size_t i = 0; i < length && used + 1 < SAVE_TITLE_SIZE; i++) {
        const unsigned char byte = (unsigned char)text[i];
        if (!isascii(byte))
            out[used++] = text[i];
        else if (isalnum(byte))
            out[used++] = (char)tolower(byte);
    }
    out[used] = '\0';
}

static bool mentions(const struct match_request *request, const char *title, size_t length)
{
    char text[SAVE_TITLE_SIZE];
    char name[SAVE_TITLE_SIZE];
    simplify(request->text, strlen(request->text), text);
    simplify(title, length, name);
    return (strlen(name) >= SHORTEST_PART && strstr(text, name)) ||
           (request->chosen && strlen(text) >= SHORTEST_PART && strstr(name, text));
}

static bool mentions_known(const struct match_request *request, const struct known_game *known)
{
    return mentions(request, known->title, strlen(known->title)) ||
           mentions(request, known->keyword, strlen(known->keyword));
}

/* A ticket's title may have a second part in brackets. */
static bool mentions_game(const struct match_request *request, const struct game *game)
{
    const struct known_game *known = known_game_find(game_family(game->id));
    const char *title = game->ticket_title;
    const size_t first = strcspn(title, "(");
    return (known && mentions_known(request, known)) || mentions(request, title, first) ||
           mentions(request, title + first, strlen(title + first));
}

static void add_candidate(struct candidates *candidates, const struct game *game)
{
    const size_t used = strlen(candidates->names);
    text_format(candidates->names + used, sizeof candidates->names - used, "%s%08x.sta%s%s",
                used > 0 ? ", " : "", game->id, game->title[0] ? " for " : "", game->title);
    candidates->game = *game;
    candidates->count++;
}

static enum dx_status take_only(const struct candidates *candidates,
                                const struct match_request *request, struct game *out,
                                struct dx_error *err)
{
    *out = candidates->game;
    if (candidates->count == 1)
        return DX_OK;
    if (candidates->count == 0)
        return DX_FAIL_ADVISING(
            err, DX_ERR_MISMATCH,
            "make sure that it is the right file, and that its game is on the card",
            "no game on the card has a save of this kind and size");
    dx_error_set(err, DX_ERR_MISMATCH, "\"%s\" could be for %zu games on the card", request->text,
                 candidates->count);
    dx_advise(err, "choose with --as, or put the game in the file's name: %s", candidates->names);
    return DX_ERR_MISMATCH;
}

/* With no game on the card named, a guess is made only if the text names no other game either. */
static enum dx_status require_no_other_game(const struct match_request *request,
                                            struct dx_error *err)
{
    for (size_t i = 0; known_game_at(i); i++) {
        if (mentions_known(request, known_game_at(i)))
            return DX_FAIL(err, DX_ERR_NOT_FOUND, "%s is not on the card", known_game_at(i)->title);
    }
    if (!request->chosen)
        return DX_OK;
    return DX_FAIL_ADVISING(err, DX_ERR_NOT_FOUND, "give part of its title, or its content ID",
                            "no game on the card is called \"%s\"", request->text);
}

enum dx_status match_game(const struct volume *volume, const struct match_request *request,
                          struct game *out, struct dx_error *err)
{
    struct card_games games = { 0 };
    struct candidates named = { 0 };
    struct candidates fitting = { 0 };
    struct candidates both = { 0 };
    uint32_t id = 0;
    collect_games(volume, BBFS_KIND_GAME, &games);
    collect_games(volume, BBFS_KIND_SAVE, &games);
    if (find_id(volume, &games, request->text, &id))
        return look_up(volume, id, out);

    for (size_t i = 0; i < games.count; i++) {
        struct game game;
        DX_TRY(look_up(volume, games.ids[i], &game));
        const bool fits = request->fits(&game.layout, request->context);
        const bool is_named = mentions_game(request, &game);
        if (is_named)
            add_candidate(&named, &game);
        if (fits)
            add_candidate(&fitting, &game);
        if (is_named && fits)
            add_candidate(&both, &game);
    }
    if (named.count > 0)
        return take_only(both.count > 0 ? &both : &named, request, out, err);
    DX_TRY(require_no_other_game(request, err));
    return take_only(&fitting, request, out, err);
}
