#include "save_file.h"

#include <string.h>

#include "dexc/base/text.h"
#include "dexc/console/console.h"
#include "dexc/store/output.h"
#include "store/session_state.h"

static bool is_raw(const struct save_format *format)
{
    return format->decode && format->extensions[0] == '\0';
}

const struct save_format *save_file_find_format(const struct save_type *type, const char *word)
{
    for (size_t i = 0; (word[0] == '\0' || text_has_word("raw", word)) && save_format_at(i); i++) {
        if (save_format_at(i)->type == type && is_raw(save_format_at(i)))
            return save_format_at(i);
    }
    return save_format_find(type, word);
}

enum dx_status save_file_choose_format(const struct save_info *info, const char *word,
                                       const struct save_format **out, struct dx_error *err)
{
    *out = word ? save_file_find_format(info->type, word) : save_format_default(info);
    if (!*out) {
        output_no_save_format(info->type, word ? word : "", err);
        return DX_ERR_USAGE;
    }
    if ((*out)->suits && !(*out)->suits(info))
        return DX_FAIL(err, DX_ERR_MISMATCH, "%s cannot be stored as %s", save_label(info),
                       (*out)->title);
    return DX_OK;
}

enum dx_status save_file_confirm_loss(struct change *change, const struct change_item *item,
                                      const struct save_format *format, const char *file_name,
                                      bool named_by_user, struct dx_error *err)
{
    const struct save_info *info = &item->save.info;
    const bool renamed = is_raw(format) && named_by_user && strcmp(file_name, info->name) != 0;
    const bool comes_back = !renamed && (format->decode || format == save_format_default(info));
    if (renamed)
        lines_add(&change->op->warnings,
                  "a raw save is known by its file name: %s will come back as %s", info->name,
                  file_name);
    if (comes_back || !change->moving || change->loss_accepted)
        return DX_OK;
    change->loss_accepted = true;
    return operation_confirm(
        change->op, err,
        "%s will not hold all that is needed to put %s back. Move it there anyway?", file_name,
        save_label(info));
}

enum dx_status save_file_encode(struct operation *op, const struct save_format *format,
                                const struct save *save, struct buffer *out, struct dx_error *err)
{
    if (save->comment.size > 0 && !format->has_comment)
        lines_add(&op->warnings, "this format has no room for the comment of %s",
                  save_label(&save->info));
    return format->encode(save, out, err);
}

enum dx_status save_file_check_not_source(const struct change_item *item, const char *path,
                                          struct dx_error *err)
{
    if (file_is_unchanged(path, &item->origin))
        return DX_FAIL(err, DX_ERR_MISMATCH, "%s cannot be copied onto itself", path_name(path));
    return DX_OK;
}

enum dx_status save_file_check_unchanged(const struct change_item *item, const char *path,
                                         struct dx_error *err)
{
    if (!item->skipped && !file_is_unchanged(path, &item->origin))
        return DX_FAIL(err, DX_ERR_MISMATCH, "%s has changed since it was read", path_name(path));
    return DX_OK;
}

static enum dx_status look_for(struct change_item *item, bool *found, struct dx_error *err)
{
    const char *path = buffer_text(&item->path);
    DX_AUTO(buffer) content = { 0 };
    uint8_t digest[DIGEST_SHA256_SIZE];
    *found = file_stamp_read(path, &item->placed.stamp);
    if (!*found || item->entry.kind == ENTRY_FOLDER)
        return DX_OK;
    DX_TRY(file_read(path, &content, err));
    digest_sha256(buffer_bytes(&content), digest);
    *found = memcmp(digest, item->placed.digest, sizeof digest) == 0;
    return DX_OK;
}

enum dx_status save_file_find_missing(struct change *change, const struct change_item **missing,
                                      struct dx_error *err)
{
    for (size_t i = 0; !*missing && i < change->count; i++) {
        bool found = true;
        if (!change->items[i].skipped)
            DX_TRY(look_for(&change->items[i], &found, err));
        *missing = found ? NULL : &change->items[i];
        task_yield_if_slow(change->op->session->loop);
    }
    return DX_OK;
}
