/* viewer.h - the save under the cursor on the whole screen: its icon and fields, or its bytes. */
#ifndef DEXC_UI_VIEW_VIEWER_H
#define DEXC_UI_VIEW_VIEWER_H

#include "screen.h"

void viewer_open(struct ui *ui);

/* Its requests, for when it is the top layer. */
void viewer_close(struct ui *ui);
void viewer_switch_icon(struct ui *ui);
void viewer_switch_hex(struct ui *ui);
void viewer_go_to(struct ui *ui);
void viewer_search(struct ui *ui);
void viewer_search_again(struct ui *ui);
void viewer_page_down(struct ui *ui);
void viewer_page_up(struct ui *ui);
void viewer_previous(struct ui *ui);
void viewer_next(struct ui *ui);

#endif
