/* Sends each key and click to what is on top: a form, the menu, the viewer or the panes. */
#include "actions.h"
#include "ui/view/pane_draw.h"

enum { WHEEL_STEP = 2 };

static const int64_t notice_time = MILLISECONDS(1500);

/* False for a motion, which is left to the caller. */
static bool run_action(struct ui *ui, const struct action *action)
{
    if (action->run)
        action->run(ui);
    else if (action->run_with)
        action->run_with(ui, action->argument);
    return action->motion == MOTION_NONE;
}

static void run_in_pane(struct ui *ui, const struct action *action)
{
    struct pane *pane = ui_pane(ui);
    /* Keys can come faster than the frames that fetch the preview. */
    if (action->needs & NEEDS_ENTRY) {
        pane_fetch_preview(pane);
        pane_update(pane);
    }
    const char *reason = unmet_need(action, pane, session_read_only(ui->session));
    if (reason)
        ui_notify(ui, ROLE_WARNING, "%s", reason);
    else if (!run_action(ui, action))
        scroll_move(&pane->scroll, action->motion);
}

static void take_pane_key(struct ui *ui, uint32_t key)
{
    if (ui->searching && search_take_key(ui, key))
        return;
    const bool chord = ui->after_ctrl_x;
    ui->after_ctrl_x = key == (K_CTRL | 'x') && !chord;
    const struct action *action =
        keymap_find(&ui->settings.keymap, chord ? key | K_AFTER_CTRL_X : key, false);
    if (action) {
        run_in_pane(ui, action);
    } else if (!chord && key_is_text(key)) {
        do_start_search(ui);
        search_take_key(ui, key);
    }
}

static void click_in_pane(struct ui *ui, struct pane *pane, struct input click)
{
    if (click.y == pane->area.y && click.key == K_CLICK) {
        do_pick_place(ui);
    } else if (pane->list.height > 0 && click.y == pane->list.y - 1) {
        const enum sort_key sort = pane_sort_key_at(pane, click.x);
        pane_set_order(pane, sort, sort == pane->sort && !pane->reversed);
    } else if (rect_holds(pane->list, click.x, click.y) &&
               scroll_pick(&pane->scroll, click.y - pane->list.y)) {
        if (click.key == K_RIGHT_CLICK)
            pane_toggle_mark(pane);
        else if (click.key == K_DOUBLE_CLICK)
            do_enter(ui);
    }
}

static void take_pane_click(struct ui *ui, struct input click, enum motion wheel)
{
    ui->searching = false;
    if (click.y == 0 && click.key == K_CLICK) {
        menu_take_input(&ui->screen.menu, &ui->canvas, click, MOTION_NONE);
        return;
    }
    for (int side = 0; side < 2; side++) {
        struct pane *pane = &ui->screen.panes[side];
        if (!pane->store || !rect_holds(pane->area, click.x, click.y))
            continue;
        screen_activate(&ui->screen, side);
        for (int step = 0; step < WHEEL_STEP; step++)
            scroll_move(&pane->scroll, wheel);
        if (wheel == MOTION_NONE)
            click_in_pane(ui, pane, click);
        return;
    }
    if (click.key == K_CLICK && click.y > 0 && ui->tracker.jobs)
        do_show_jobs(ui);
}

static void take_viewer_key(struct ui *ui, uint32_t key, enum motion motion)
{
    struct viewer *viewer = &ui->screen.viewer;
    const struct action *action = keymap_find(&ui->settings.keymap, key, true);
    if (!action || !run_action(ui, action))
        scroll_slide(viewer->hex ? &viewer->bytes.scroll : &viewer->fields,
                     action ? action->motion : motion);
}

static void take_menu_input(struct ui *ui, struct input input, enum motion motion)
{
    const struct action *action = menu_take_input(&ui->screen.menu, &ui->canvas, input, motion);
    if (!action)
        return;
    screen_activate(&ui->screen, menu_side(&ui->screen));
    run_in_pane(ui, action);
}

static void take_form_input(struct ui *ui, struct form *form, struct input input,
                            enum motion motion)
{
    form->button = dialog_take_input(&form->dialog, &ui->canvas, input, motion);
    form->closed = form->button != BUTTON_NONE;
    form_handler *handler = form->button == BUTTON_CANCEL ? form->cancelled : form->accepted;
    if (form->closed && handler)
        handler(ui, form);
}

bool takes_function_keys(const struct ui *ui)
{
    return !ui->top_form && !ui->screen.menu.open;
}

static void note_key(struct ui *ui)
{
    ui->key_at = loop_now(ui->loop);
    ui->urgent = true;
    if (ui->notice.kind == MESSAGE_NOTICE && ui->key_at - ui->notice_at > notice_time) {
        ui->notice = (struct message){ .kind = MESSAGE_HINT };
        ui->hint_number++;
    }
    tracker_forget_removed(&ui->tracker);
}

void take_input(struct ui *ui, struct input input)
{
    const struct keymap *keymap = &ui->settings.keymap;
    note_key(ui);
    if (input.alternative != K_NONE && !keymap_find(keymap, input.key, ui->screen.viewer.open))
        input.key = input.alternative;
    if (input.key == K_CLICK && input.y == ui->canvas.height - 1 && takes_function_keys(ui))
        input.key = key_bar_key_at(&ui->canvas, input.x);
    const struct action *action = keymap_find(keymap, input.key, false);
    const enum motion motion = keymap_motion(keymap, input.key);
    if (action && action->anywhere && !key_is_text(input.key))
        run_action(ui, action);
    else if (ui->leaving == LEAVING_NOW)
        return;
    else if (ui->top_form)
        take_form_input(ui, ui->top_form, input, motion);
    else if (ui->screen.menu.open)
        take_menu_input(ui, input, motion);
    else if (ui->screen.viewer.open)
        take_viewer_key(ui, input.key, motion);
    else if (ui->leaving == LEAVING_AFTER_JOBS)
        ui->leaving = STAYING;
    else if (key_is_mouse(input.key))
        take_pane_click(ui, input, motion);
    else
        take_pane_key(ui, input.key);
}
