#include "dexc/ui/ui.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dexc/base/text.h"
#include "ui/action/actions.h"
#include "ui/view/pane_draw.h"
#include "ui/widget/dialog.h"
#include "ui/widget/prose.h"

enum { NARROWEST_PAIR = 56, LEAST_WIDTH = 20, LEAST_HEIGHT = 8 };

static const int caught_signals[] = {
    SIGHUP, SIGINT, SIGTERM, SIGQUIT, SIGTSTP, SIGCONT, SIGWINCH
};
/* Between two frames that no key asked for. */
static const int64_t frame_period = MILLISECONDS(20);
static const int64_t notice_time = MILLISECONDS(1500);

static struct phrase advice_for(const struct ui *ui, const struct pane *pane)
{
    if (!pane->store || store_state(pane->store) == STORE_READY)
        return (struct phrase){ "" };
    if (store_state(pane->store) == STORE_UNFORMATTED)
        return phrase("See the Card menu, with %s", ui_key(ui, "menu").text);
    if (store_state(pane->store) == STORE_NO_CARD && store_abilities(pane->store).eject)
        return phrase("%s puts it back", ui_key(ui, "eject").text);
    char parent[PATH_MAX];
    if (store_parent_spec(pane->store, parent))
        return phrase("%s goes to its folder", ui_key(ui, "parent").text);
    if (store_state(pane->store) == STORE_FAILED && store_kind(pane->store) == STORE_DEVICE)
        return phrase("%s tries again, and %s opens another place", ui_key(ui, "reread").text,
                      ui_key(ui, "open").text);
    return phrase("%s opens another place", ui_key(ui, "open").text);
}

static void draw_panes(struct ui *ui, struct rect area)
{
    const bool both = area.width >= NARROWEST_PAIR;
    for (int side = 0; side < 2; side++) {
        struct pane *pane = &ui->panes[side];
        const int split = both ? area.width / 2 : ui->active == 0 ? area.width : 0;
        const struct rect half = { side == 0 ? 0 : split, area.y,
                                   side == 0 ? split : area.width - split, area.height };
        pane->area = half;
        if (half.width > 0)
            pane_draw(&ui->canvas, pane, half, side == ui->active, advice_for(ui, pane).text);
    }
}

static void draw_layers(struct ui *ui, struct layer *layer)
{
    if (!layer)
        return;
    draw_layers(ui, layer->below);
    layer->ops->draw(ui, layer);
}

static bool is_too_small(const struct ui *ui)
{
    return ui->canvas.width < LEAST_WIDTH || ui->canvas.height < LEAST_HEIGHT;
}

static void compose(struct ui *ui)
{
    struct canvas *canvas = &ui->canvas;
    canvas_clear(canvas);
    if (is_too_small(ui)) {
        const struct prose prose = { "The window is too small", ROLE_PANEL, ROLE_PANEL, ROLE_PANEL,
                                     true };
        prose_draw(canvas, (struct rect){ 0, 0, canvas->width, canvas->height }, &prose, 0);
        return;
    }
    const bool in_viewer = ui_in_viewer(ui);
    if (!in_viewer) {
        const int status = status_height(ui);
        menu_bar_draw(ui);
        draw_panes(ui, (struct rect){ 0, 1, canvas->width, canvas->height - 2 - status });
        status_draw(ui, (struct rect){ 0, canvas->height - 1 - status, canvas->width, status });
    }
    key_bar_draw(ui, in_viewer);
    draw_layers(ui, ui->top);
}

static void note_expiry(void *context)
{
    (void)context;
}

static void draw_if_due(struct ui *ui)
{
    if (!ui->urgent && (!ui->drawing_due || timer_running(&ui->pacing)))
        return;
    if (!terminal_ready(ui->terminal, ui->urgent))
        return;
    /* A key's frame keeps the icons as they are, so that it stays short. */
    if (!ui->settings.animation)
        ui->canvas.animation_time = FOREVER;
    else if (!timer_running(&ui->animation))
        ui->canvas.animation_time = loop_now(ui->loop);
    ui->urgent = ui->drawing_due = false;
    compose(ui);
    terminal_show(ui->terminal, &ui->canvas);
    timer_start(ui->loop, &ui->pacing, frame_period, note_expiry, NULL);
    if (ui->canvas.next_frame_in != FOREVER && !timer_running(&ui->animation))
        timer_start(ui->loop, &ui->animation, ui->canvas.next_frame_in, ui_redraw, ui);
}

static void remove_closed_layers(struct ui *ui)
{
    for (struct layer **link = &ui->top; *link;) {
        struct layer *layer = *link;
        if (layer->closed) {
            *link = layer->below;
            layer->ops->destroy(layer);
            ui->drawing_due = true;
        } else {
            link = &layer->below;
        }
    }
}

static void update(struct ui *ui)
{
    remove_closed_layers(ui);
    pane_update(&ui->panes[0]);
    pane_update(&ui->panes[1]);
    monitor_update(ui);
    if (!ui->top && ui->leaving == STAYING) {
        adopt_devices(ui);
        offer_recovery(ui);
        fetch_disk_details(ui);
    }
    for (struct layer *layer = ui->top; layer; layer = layer->below) {
        if (layer->ops->update && !layer->closed)
            layer->ops->update(ui, layer);
    }
    remove_closed_layers(ui);
}

static void take_pane_key(struct ui *ui, uint32_t key)
{
    if (ui->searching && search_take_key(ui, key))
        return;
    const bool chord = ui->after_ctrl_x;
    ui->after_ctrl_x = key == (K_CTRL | 'x') && !chord;
    const struct request *request =
        keymap_find(&ui->settings.keymap, chord ? key | K_AFTER_CTRL_X : key, false);
    if (request) {
        request_run(ui, request);
    } else if (!chord && key_is_text(key)) {
        do_start_search(ui);
        search_take_key(ui, key);
    }
}

static bool works_everywhere(const struct request *request)
{
    return request && (request->run == do_repaint || request->run == do_suspend);
}

static void clear_old_notice(struct ui *ui)
{
    if (ui->notice.text[0] != '\0' && ui->key_at - ui->notice_at > notice_time) {
        ui->notice.text[0] = '\0';
        ui->hint_turn++;
    }
}

static void take_input(struct ui *ui, struct input input)
{
    if (input.alternative != K_NONE &&
        !keymap_find(&ui->settings.keymap, input.key, ui_in_viewer(ui)))
        input.key = input.alternative;
    const struct request *request = keymap_find(&ui->settings.keymap, input.key, false);
    ui->key_at = loop_now(ui->loop);
    ui->urgent = true;
    clear_old_notice(ui);
    monitor_forget_seen(ui);
    if (input.key == K_CLICK && input.y == ui->canvas.height - 1 &&
        (!ui->top || ui->top->ops->is_viewer))
        input.key = key_bar_key_at(ui, input.x);
    if (works_everywhere(request) && !key_is_text(input.key))
        request->run(ui);
    else if (ui->leaving == LEAVING_NOW)
        return;
    else if (ui->top)
        ui->top->ops->take_input(ui, ui->top, input);
    else if (ui->leaving == LEAVING_AFTER_JOBS)
        ui->leaving = STAYING;
    else if (key_is_mouse(input.key))
        click_in_panes(ui, input);
    else
        take_pane_key(ui, input.key);
}

/* Esc waits for a digit only where function keys do something. */
static int64_t escape_patience(const struct ui *ui)
{
    const bool function_keys = !ui->top || ui->top->ops->is_viewer;
    return function_keys ? MILLISECONDS(ui->settings.escape_delay) : 0;
}

static void on_signal(void *context, int number)
{
    struct ui *ui = context;
    if (!ui->terminal)
        return;
    ui->urgent = true;
    if (number == SIGHUP) {
        terminal_hang_up(ui->terminal);
    } else if (number == SIGTSTP) {
        ui->suspend_due = true;
    } else if (number == SIGWINCH || number == SIGCONT) {
        do_repaint(ui);
    } else {
        ui_leave(ui);
    }
}

static bool has_left(const struct ui *ui)
{
    if (terminal_gone(ui->terminal))
        return true;
    return !ui->monitor.jobs &&
           (ui->leaving == LEAVING_NOW || (ui->leaving == LEAVING_AFTER_JOBS && !ui->top));
}

static void run(struct ui *ui)
{
    for (;;) {
        update(ui);
        struct input input;
        while (terminal_next_input(ui->terminal, escape_patience(ui), &input)) {
            take_input(ui, input);
            update(ui);
        }
        if (ui->suspend_due && !terminal_gone(ui->terminal)) {
            ui->suspend_due = false;
            terminal_suspend(ui->terminal, ui->suspend_group);
            ui->suspend_group = false;
            do_repaint(ui);
            continue;
        }
        draw_if_due(ui);
        if (has_left(ui))
            return;
        loop_turn(ui->loop);
    }
}

static void finish_unattended(struct ui *ui)
{
    session_go_unattended(ui->session);
    for (struct tracked_job *tracked = ui->monitor.jobs; tracked; tracked = tracked->next) {
        if (job_only_looks(tracked->job) || ui->demo)
            job_cancel(tracked->job);
    }
    while (session_working(ui->session))
        session_wait(ui->session, FOREVER);
}

static enum dx_status unknown_theme(const char *name, struct dx_error *err)
{
    struct lines names = { 0 };
    struct buffer list = { 0 };
    theme_names(&names);
    for (size_t i = 0; i < names.count; i++)
        buffer_printf(&list, "%s%s", i > 0 ? ", " : "", names.items[i]);
    dx_error_set(err, DX_ERR_USAGE, "there is no theme \"%s\"", name);
    dx_advise(err, "choose one of %s", buffer_text(&list));
    buffer_release(&list);
    lines_release(&names);
    return DX_ERR_USAGE;
}

/* NO_COLOR gives way to a theme that is named for this run. */
static enum dx_status choose_theme(struct ui *ui, const char *named, struct lines *mistakes,
                                   struct dx_error *err)
{
    const char *no_colour = getenv("NO_COLOR");
    const char *name = named ? named : ui->settings.theme;
    if (!theme_load(name, ui->canvas.depth, &ui->theme, mistakes))
        return unknown_theme(name, err);
    ui->colourless = ui->canvas.depth == COLOURS_NONE || (no_colour && *no_colour && !named);
    if (ui->colourless)
        theme_load("monochrome", COLOURS_NONE, &ui->theme, NULL);
    return DX_OK;
}

static void open_places(struct ui *ui, const struct ui_options *options)
{
    const char *specs[] = { options->left, options->right };
    if (ui->demo)
        text_copy(ui->start_folder, PATH_MAX, ui->demo->folder);
    else if (!getcwd(ui->start_folder, PATH_MAX))
        text_copy(ui->start_folder, PATH_MAX, "/");
    ui->adopting = !specs[0] && !specs[1] && !ui->demo;
    for (int side = 0; side < 2; side++) {
        const char *usual = ui->demo ? ui->demo->places[side].spec : ui->start_folder;
        ui->panes[side].show_deleted = ui->settings.show_deleted;
        ui_open(ui, &ui->panes[side], specs[side] ? specs[side] : usual);
        ui->panes[side].automatic = ui->adopting;
    }
    if (ui->adopting)
        session_discover(ui->session, SEARCH_AND_FOLLOW);
}

static void tell_lines(struct ui *ui, const char *title, struct lines *lines, bool alert)
{
    struct buffer text = { 0 };
    prose_add_lines(&text, lines);
    if (lines->count > 0)
        dialog_tell(ui, title, buffer_text(&text), alert);
    buffer_release(&text);
    lines_release(lines);
}

/* The first frame goes out before any place is opened. */
static enum dx_status start(struct ui *ui, const struct ui_options *options, struct dx_error *err)
{
    DX_TRY(terminal_open(ui->loop, &ui->terminal, err));
    if (!terminal_fit(ui->terminal, &ui->canvas))
        return DX_NO_MEMORY(err);
    struct lines news = { 0 };
    settings_load(&ui->settings, &news);
    const enum dx_status status = choose_theme(ui, options->theme, &news, err);
    tell_lines(ui, "Mistakes in the settings", &news, true);
    if (status != DX_OK)
        return status;
    ui->urgent = true;
    draw_if_due(ui);
    terminal_use_mouse(ui->terminal, ui->settings.mouse);

    if (ui->demo)
        DX_TRY(demo_fill(ui->demo, err));
    session_observe(ui->session, ui_redraw, ui);
    open_places(ui, options);
    session_take_unattended_results(ui->session, &news);
    tell_lines(ui, "While you were away", &news, false);
    timer_start(ui->loop, &ui->pacing, frame_period / 5, note_expiry, NULL);
    ui->drawing_due = true;
    return DX_OK;
}

static void stop(struct ui *ui)
{
    for (struct layer *layer = ui->top; layer; layer = layer->below)
        layer->closed = true;
    remove_closed_layers(ui);
    pane_release(&ui->panes[0]);
    pane_release(&ui->panes[1]);
    if (ui->terminal && terminal_gone(ui->terminal))
        finish_unattended(ui);
    monitor_release(&ui->monitor);
    struct terminal *terminal = ui->terminal;
    ui->terminal = NULL;
    terminal_close(terminal);
    session_finish_chores(ui->session);
    session_observe(ui->session, NULL, NULL);
    timer_stop(&ui->pacing);
    timer_stop(&ui->animation);
    canvas_release(&ui->canvas);
    lines_release(&ui->known_devices);
}

enum dx_status ui_run(struct loop *loop, struct session *session, const struct ui_options *options,
                      struct dx_error *err)
{
    struct ui *ui = calloc(1, sizeof *ui);
    if (!ui)
        return DX_NO_MEMORY(err);
    ui->loop = loop;
    ui->session = session;
    ui->demo = options->demo;
    ui->canvas.theme = &ui->theme;
    /* Before curses starts, or it would put in handlers of its own. */
    for (size_t i = 0; i < ARRAY_LEN(caught_signals); i++)
        loop_catch_signal(loop, caught_signals[i], on_signal, ui);
    enum dx_status status = start(ui, options, err);
    if (status == DX_OK)
        run(ui);
    const bool hung_up = ui->terminal && terminal_gone(ui->terminal);
    stop(ui);
    for (size_t i = 0; i < ARRAY_LEN(caught_signals); i++)
        loop_catch_signal(loop, caught_signals[i], NULL, NULL);
    /* The shell passes the hang-up on a moment later, when the devices are still being closed. */
    if (hung_up)
        signal(SIGHUP, SIG_IGN);
    if (status == DX_OK && ui->parting.status != DX_OK) {
        *err = ui->parting;
        status = err->status;
    }
    free(ui);
    return status;
}
