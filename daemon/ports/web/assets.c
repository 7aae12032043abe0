/* The files in page/, which the assembler builds into the program. */
#include <string.h>

#include "daemon/ports/web/exchange.h"

// clang-format off
#define PANE(ASSET, name) ASSET(panes/, name, js)
#define ASSETS(ASSET) \
    ASSET(, index, html) ASSET(, bench, css) ASSET(, api, js) ASSET(, control, js) \
    ASSET(, dom, js) ASSET(, layout, js) ASSET(, main, js) ASSET(, zoom, js) \
    PANE(ASSET, board) PANE(ASSET, chip) PANE(ASSET, code) PANE(ASSET, contents) \
    PANE(ASSET, faults) PANE(ASSET, hexmap) PANE(ASSET, monitor) PANE(ASSET, timeline) \
    PANE(ASSET, trace) PANE(ASSET, vbi) PANE(ASSET, waveform) PANE(ASSET, xfer)
// clang-format on

#define EMBED(folder, name, kind)                                                                  \
    __asm__(".pushsection .rodata\nasset_" #name ":\n.incbin \"" VI2C_PAGE_FOLDER                  \
            "/" #folder #name "." #kind "\"\n.byte 0\n.popsection");                               \
    extern __attribute__((visibility("hidden"))) const char asset_##name[];
ASSETS(EMBED)

#define TYPE_html "text/html; charset=utf-8"
#define TYPE_css "text/css; charset=utf-8"
#define TYPE_js "text/javascript; charset=utf-8"
#define ROW(folder, name, kind) {"/" #folder #name "." #kind, TYPE_##kind, asset_##name},

bool answer_asset(struct evhttp_request *request, const char *path)
{
    static const struct {
        const char *path;
        const char *type;
        const char *text;
    } assets[] = {ASSETS(ROW)};

    for (size_t i = 0; i < COUNT_OF(assets); i++) {
        if (strcmp(path, i == 0 ? "/" : assets[i].path) == 0) {
            reply_bytes(request, HTTP_OK, assets[i].type, assets[i].text, strlen(assets[i].text));
            return true;
        }
    }
    return false;
}
