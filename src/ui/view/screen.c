#include "screen.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "dexc/base/text.h"
#include "ui/widget/paths.h"
#include "ui/widget/prose.h"

struct pane *ui_pane(struct ui *ui)
{
    return &ui->panes[ui->active];
}

struct pane *ui_other_pane(struct ui *ui)
{
    return &ui->panes[!ui->active];
}

void ui_activate(struct ui *ui, int side)
{
    if (side != ui->active)
        ui->panes[0].changed_last = ui->panes[1].changed_last = false;
    ui->active = side;
}

void ui_open(struct ui *ui, struct pane *pane, const char *spec)
{
    struct store *store = store_open(ui->session, spec);
    if (!store) {
        ui_notify(ui, ROLE_WARNING, "out of memory");
        return;
    }

    pane_show(pane, store);
}

const char *ui_base_folder(const struct ui *ui)
{
    for (int i = 0; i < 2; i++) {
        const struct pane *pane = &ui->panes[ui->active ^ i];
        if (pane_is_folder(pane))
            return store_spec(pane->store);
    }
    return ui->start_folder;
}

void ui_push(struct ui *ui, struct layer *layer, const struct layer_ops *ops)
{
    *layer = (struct layer){ .ops = ops, .below = ui->top };
    ui->top = layer;
    ui->searching = false;
    ui->drawing_due = true;
}

bool ui_in_viewer(const struct ui *ui)
{
    const struct layer *layer = ui->top;
    while (layer && !layer->ops->is_viewer)
        layer = layer->below;
    return layer != NULL;
}

void ui_notify(struct ui *ui, enum role role, const char *format, ...)
{
    char text[2 * DX_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    char *path = strstr(text, " /");
    if (path) {
        char abbreviated[PATH_MAX];
        path_abbreviate(++path, abbreviated);
        text_copy(path, sizeof text - (size_t)(path - text), abbreviated);
    }
    text_printable(text, ui->notice.text, sizeof ui->notice.text);
    prose_capitalise(ui->notice.text);
    ui->notice_role = role;
    ui->notice_at = loop_now(ui->loop);
    ui->drawing_due = true;
}

struct phrase ui_key(const struct ui *ui, const char *request)
{
    struct phrase name;
    key_name(keymap_key(&ui->settings.keymap, request_named(request), 0), name.text);
    return name;
}

void ui_redraw(void *context)
{
    struct ui *ui = context;
    ui->drawing_due = true;
}

void ui_leave(struct ui *ui)
{
    ui->leaving = LEAVING_NOW;
    ui->drawing_due = true;
    monitor_cancel_all(&ui->monitor);
}
