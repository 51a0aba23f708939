#include "report/html.h"

#include <string.h>

static const char style[] =
    ":root{color-scheme:light dark;--ink:#1c2128;--soft:#59636e;--rule:#d8dee4;--paper:#fff;"
    "--shade:#f4f6f8;--bad:#b3261e}\n"
    ".s0{color:#1f6fc5}.s1{color:#d9620a}.s2{color:#15925f}.s3{color:#c23a8a}"
    ".s4{color:#7d5fd0}.s5{color:#9a7b00}.s6{color:#1499ad}.s7{color:#78828c}\n"
    "@media(prefers-color-scheme:dark){:root{--ink:#e6edf3;--soft:#9ba6b2;--rule:#38414b;"
    "--paper:#12161b;--shade:#1c222a;--bad:#ff8a80}.s0{color:#58a6ff}.s4{color:#a98ff5}}\n"
    "body{font:15px/1.5 system-ui,sans-serif;color:var(--ink);background:var(--paper);"
    "max-width:72rem;margin:0 auto;padding:1rem;overflow-wrap:anywhere}\n"
    "h1{font-size:1.6rem;margin:1rem 0 .25rem}h2{font-size:1.2rem;margin:1.75rem 0 .25rem}\n"
    "p{margin:.4rem 0}.note,figcaption,footer{color:var(--soft)}.bad{color:var(--bad)}\n"
    "footer{margin-top:2rem;font-size:.85rem}\n"
    "pre{background:var(--shade);padding:.5rem .75rem;border-radius:4px;white-space:pre-wrap;"
    "word-break:break-all;font-size:.85rem}\n"
    "article{display:flex;flex-wrap:wrap;column-gap:2rem}article>*{flex:100%;min-width:0}\n"
    "article>section{flex:1 1 26rem}article>section:has(figure+figure){flex-basis:100%}\n"
    "details{margin:.4rem 0}summary{cursor:pointer}\n"
    ".panels{display:grid;gap:.5rem 1.5rem;"
    "grid-template-columns:repeat(auto-fit,minmax(min(100%,20rem),1fr))}\n"
    "figure{margin:0;max-width:35rem}figcaption{font-size:.9rem}\n"
    "figure svg{display:block;width:100%;height:auto}\n"
    "svg text{font-size:12px;fill:var(--soft)}.grid{stroke:var(--rule)}\n"
    ".line{fill:none;stroke:currentColor;stroke-width:1.8}.mark{fill:currentColor}\n"
    ".bar{fill:none;stroke:currentColor;stroke-width:1.2}\n"
    ".legend{display:flex;flex-wrap:wrap;gap:0 1rem;font-size:.9rem}"
    ".legend svg{width:30px;height:12px;margin-right:.3rem}\n"
    ".scroll{overflow-x:auto}table{border-collapse:collapse;font-size:.9rem;margin:.4rem 0;"
    "overflow-wrap:normal;font-variant-numeric:tabular-nums}\n"
    "th,td{text-align:left;padding:.15rem .9rem .15rem 0;border-bottom:1px solid var(--rule);"
    "vertical-align:top}th{vertical-align:bottom}\n"
    ".number{text-align:right}th,.ranks "
    "td{white-space:nowrap}caption{text-align:left;font-weight:600}\n"
    ".pale{opacity:.45}small{color:var(--soft)}.costs td{white-space:nowrap}\n"
    ".costs td:first-child{max-width:22rem;overflow:hidden;text-overflow:ellipsis}\n"
    ".machine{display:block;margin:.5rem 0}.link{fill:none;stroke:var(--soft)}\n"
    ".box rect{fill:var(--shade);stroke:var(--soft)}.box text:last-child{fill:var(--ink)}\n"
    ".box text:first-of-type{fill:var(--ink);font-weight:600}\n"
    ".stack{display:flex;height:1.6rem;margin:.4rem 0}.stack i,.key{background:currentColor}\n"
    ".key{display:inline-block;width:.7rem;height:.7rem;margin-right:.4rem}\n"
    ".share{display:inline-block;width:6rem;text-align:right;padding-right:.3rem;"
    "background:linear-gradient(90deg,#4b94e066 var(--part),var(--shade) 0)}\n"
    ".tree{font-size:.9rem}.tree details{margin:0}.tree details>:not(summary){margin-left:1rem}\n"
    ".tree div{padding-left:.95rem}.tree summary,.tree div{margin-top:2px}\n";

const char *html_escape(struct arena *arena, const char *text)
{
    struct text escaped = text_start(arena);
    for (; *text; text++) {
        if (strchr("<>&\"'", *text))
            text_add(&escaped, "&#%d;", *text);
        else
            text_append(&escaped, (unsigned char)*text < ' ' ? " " : text, 1);
    }
    return escaped.data;
}

const char *html_colour(struct arena *arena, size_t index)
{
    return arena_format(arena, "s%zu%s", index % SERIES_COLOURS,
                        index / SERIES_COLOURS % 2 ? " pale" : "");
}

void html_begin(struct text *page, const char *title)
{
    text_add(page,
             "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
             "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
             "style-src 'unsafe-inline'\">\n"
             "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
             "<title>%s</title>\n<style>\n%s</style>\n</head>\n<body>\n",
             html_escape(page->arena, title), style);
}

void html_end(struct text *page)
{
    text_add(page, "<footer>Written by Simloom %s.</footer>\n</body>\n</html>\n", PACKAGE_VERSION);
}
