#include "translate/translator.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "simloom/bits.h"
#include "support/programs.h"
#include "translate/compiler.h"
#include "translate/profile.h"
#include "translate/source.h"

/* A run that does not wait must lose little to the profile, and a compiler must earn its time. */
#define HOT_IN_BACKGROUND (UINT64_C(1) << 22)
#define HOT_WHEN_WAITING (UINT64_C(1) << 19)
#define LOOKS_IN_BACKGROUND 64 /* while a page gets hot */
#define LOOKS_WHEN_WAITING 512
#define LOOKS_WHEN_BUSY 4 /* while no compiler is free */
#define STEPS 64          /* at each look */
#define LEAST_NATIVE_PERIOD 2048

#define WARM_SHARE 8 /* of the heat that makes it hot, from which a page is profiled */
#define MOST_ATTEMPTS 16
#define MOST_FAILURES 3 /* in a row */
#define MOST_JOBS 4
#define WAIT_MILLISECONDS 2

/* The linker defines these if `simloom build --for` has given the simulator native code. */
extern const struct sl_native_page *const first_linked[] __asm__("__start_sl_native_pages")
    __attribute__((weak));
extern const struct sl_native_page *const linked_end[] __asm__("__stop_sl_native_pages")
    __attribute__((weak));

struct job {
    struct sl_hot_page *page;
    struct sl_compilation compilation;
};

struct sl_translator {
    const struct sl_model *model;
    struct sl_translator_options options;
    struct sl_hot_pages pages;
    bool has_native, has_store;
    struct sl_store store;
    struct sl_compiler compiler;
    struct job jobs[MOST_JOBS];
    unsigned job_count, most_jobs, failures;
    uint64_t period; /* instructions since the latest look */
    uint64_t jitter;
};

static void adopt(struct sl_translator *translator, struct sl_hot_page *page,
                  const struct sl_native_page *native)
{
    sl_hot_adopt(&translator->pages, page, native);
    page->heat = 0;
    translator->has_native = true;
}

struct sl_translator *sl_translator_create(const struct sl_model *model,
                                           struct sl_translator_options options)
{
    struct sl_translator *translator = model->kit ? calloc(1, sizeof *translator) : NULL;
    if (!translator)
        return NULL;
    options.waits |= options.training != NULL;
    if (!options.hot)
        options.hot = options.waits ? HOT_WHEN_WAITING : HOT_IN_BACKGROUND;
    translator->model = model;
    translator->options = options;
    translator->pages.isa = model->isa;
    for (const struct sl_native_page *const *at = first_linked; at != linked_end; at++) {
        struct sl_hot_page *page = sl_hot_add(&translator->pages, (*at)->hash, (*at)->set);
        if (page)
            adopt(translator, page, *at);
    }
    translator->has_store =
        options.compiles && sl_compiler_find(&translator->compiler, model->kit, options.waits) &&
        sl_store_start(&translator->store, model, translator->compiler.identity);
    if (translator->has_store || translator->has_native || options.training)
        return translator;
    sl_translator_destroy(translator);
    return NULL;
}

void sl_translator_destroy(struct sl_translator *translator)
{
    if (!translator)
        return;
    for (unsigned i = 0; i < translator->job_count; i++)
        sl_compilation_end(&translator->jobs[i].compilation);
    sl_compiler_end(&translator->compiler);
    sl_store_end(&translator->store);
    sl_hot_pages_end(&translator->pages);
    free(translator);
}

const struct sl_native_page *sl_translator_find(struct sl_machine *machine)
{
    const struct sl_translator *translator = machine->options->translator;
    const struct sl_hot_page *page =
        translator && translator->has_native ? sl_hot_view(&translator->pages, machine).page : NULL;
    return page ? page->native : NULL;
}

static bool load(struct sl_translator *translator, struct sl_hot_page *page)
{
    const struct sl_native_page *native =
        translator->has_store ? sl_store_load(&translator->store, page) : NULL;
    if (native)
        adopt(translator, page, native);
    return native;
}

/* ---- Compiling */

static bool may_compile(const struct sl_translator *translator)
{
    return translator->has_store && translator->failures < MOST_FAILURES;
}

/* Each attempt at a page doubles what it takes to earn another. */
static uint64_t merit(const struct sl_hot_page *page)
{
    return page->is_compiling || page->attempts >= MOST_ATTEMPTS ? 0 : page->heat >> page->attempts;
}

static bool start(struct sl_translator *translator, struct sl_hot_page *page,
                  const struct sl_native_plan *plan)
{
    struct job *job = &translator->jobs[translator->job_count];
    FILE *source = sl_compiler_new_source();
    if (!source)
        return false;
    sl_native_write(source, translator->model, page->set, plan);
    job->page = page;
    page->is_compiling = sl_compilation_start(&job->compilation, &translator->compiler, source,
                                              translator->store.directory,
                                              sl_store_name(&translator->store, page).text);
    translator->job_count += page->is_compiling;
    fclose(source);
    return page->is_compiling;
}

/* Another run may have translated the page meanwhile. */
static void attempt(struct sl_translator *translator, struct sl_hot_page *page)
{
    if (load(translator, page))
        return;
    page->attempts++;
    page->heat = 0;
    struct sl_native_plan *plan = sl_native_plan_create(translator->model->isa, page);
    if (!plan || (sl_native_plan_is_new(plan) && !start(translator, page, plan)))
        translator->failures++;
    sl_native_plan_destroy(plan);
}

/* Takes the pages with at least LEAST merit, the best first. A run that goes on keeps a processor
 * for itself, if there are two. */
static void start_jobs(struct sl_translator *translator, uint64_t least)
{
    if (!translator->most_jobs) {
        unsigned processors = sl_processor_count();
        translator->most_jobs =
            sl_lesser(processors - (processors > 1 && !translator->options.waits), MOST_JOBS);
    }
    while (translator->job_count < translator->most_jobs && may_compile(translator)) {
        struct sl_hot_page *best = NULL;
        for (struct sl_hot_page *page = translator->pages.profiled; page;
             page = page->next_profiled)
            best = merit(page) > (best ? merit(best) : 0) ? page : best;
        if (!best || merit(best) < least)
            return;
        attempt(translator, best);
    }
}

/* Gives whether any have ended. */
static bool collect_jobs(struct sl_translator *translator)
{
    unsigned before = translator->job_count;
    for (unsigned i = before; i-- > 0;) {
        struct job job = translator->jobs[i];
        if (!sl_compilation_is_over(&job.compilation))
            continue;
        sl_compilation_end(&job.compilation);
        translator->jobs[i] = translator->jobs[--translator->job_count];
        job.page->is_compiling = false;
        translator->failures = load(translator, job.page) ? 0 : translator->failures + 1;
    }
    return translator->job_count < before;
}

/* While it waits anyway, spare processors take the pages that are nearly hot. */
static void translate_now(struct sl_translator *translator, const struct sl_machine *machine)
{
    const struct sl_machine_options *options = machine->options;
    start_jobs(translator, translator->options.hot / 2);
    while (translator->job_count && !*options->interrupted)
        if (!collect_jobs(translator))
            poll(NULL, 0, WAIT_MILLISECONDS);
    if (!may_compile(translator))
        options->warn(options->context,
                      "translations cannot be compiled or loaded, so the run goes on without more; "
                      "check the compiler, and the free space where `simloom cache` says");
}

/* ---- Looking */

/* The period varies, so as not to keep step with a loop. */
static void schedule(struct sl_translator *translator, struct sl_machine *machine, uint64_t period)
{
    period = sl_lesser(period, SL_MOST_NATIVE_BUDGET / 2);
    translator->jitter = translator->jitter * UINT64_C(6364136223846793005) + 1;
    machine->until_look = (int64_t)(period / 2 + (translator->jitter >> 32) % (period + 1));
    translator->period = period;
}

static struct sl_hot_page *meet(struct sl_translator *translator, const struct sl_machine *machine,
                                const struct sl_page_view *view)
{
    if (view->page || !view->bytes || !sl_hot_is_seen_again(&translator->pages, view->hash))
        return view->page;
    struct sl_hot_page *page = sl_hot_add(&translator->pages, view->hash, machine->handler_set);
    if (page)
        load(translator, page);
    return page;
}

/* Gives whether it has stepped. */
static bool study(struct sl_translator *translator, struct sl_machine *machine,
                  const struct sl_page_view *view, uint64_t elapsed, uint64_t limit)
{
    const struct sl_translator_options *options = &translator->options;
    struct sl_hot_page *page = view->page;
    uint64_t warm = options->hot / WARM_SHARE;
    page->heat += sl_lesser(elapsed + STEPS, warm + 1);
    if (!page->spots && page->heat >= warm)
        sl_hot_start_profile(&translator->pages, page, view->bytes);
    if (!page->spots)
        return false;
    if (merit(page) >= options->hot && options->waits && !options->training)
        translate_now(translator, machine);
    else if (merit(page) >= options->hot)
        start_jobs(translator, options->hot);
    sl_profile(&translator->pages, page, machine, STEPS, limit);
    return true;
}

bool sl_translator_look(struct sl_machine *machine, const struct sl_block *block, uint64_t limit)
{
    struct sl_translator *translator = machine->options->translator;
    const struct sl_translator_options *options = &translator->options;
    uint64_t elapsed = translator->period;
    if (collect_jobs(translator))
        start_jobs(translator, options->hot);
    bool is_busy = translator->job_count && translator->job_count == translator->most_jobs;
    uint64_t usual = options->hot / (is_busy ? LOOKS_WHEN_BUSY : LOOKS_IN_BACKGROUND);
    if (block->is_native) {
        schedule(translator, machine, usual > LEAST_NATIVE_PERIOD ? usual : LEAST_NATIVE_PERIOD);
        return false;
    }
    schedule(translator, machine, options->waits ? options->hot / LOOKS_WHEN_WAITING : usual);
    struct sl_page_view view = sl_hot_view(&translator->pages, machine);
    if (!(view.page = meet(translator, machine, &view)))
        return false;
    if (block->native != view.page->native)
        return sl_code_drop(machine->code, block->space, block->start & ~SL_PAGE_MASK,
                            SL_PAGE_SIZE);
    return (may_compile(translator) || options->training) &&
           study(translator, machine, &view, elapsed, limit);
}

/* ---- Training */

static bool write_source(const struct sl_translator *translator, const struct sl_native_plan *plan,
                         enum sl_handler_set set)
{
    const uint64_t *hash = plan->page->hash;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/page_%s_%d.c", translator->options.training,
             sl_cache_name_from(hash[0], hash[1]).text, set);
    FILE *out = fopen(path, "we");
    if (!out)
        return false;
    sl_native_write(out, translator->model, set, plan);
    bool written = !ferror(out);
    return fclose(out) == 0 && written;
}

/* A profile is of the program alone, so one run serves both modes. */
bool sl_translator_conclude(const struct sl_translator *translator, struct sl_error *error)
{
    const char *directory = translator->options.training;
    for (const struct sl_hot_page *page = translator->pages.profiled; directory && page;
         page = page->next_profiled) {
        if (page->heat < translator->options.hot)
            continue;
        struct sl_native_plan *plan = sl_native_plan_create(translator->model->isa, page);
        bool written = plan && (!sl_native_plan_is_new(plan) ||
                                (write_source(translator, plan, SL_HANDLERS_FAST) &&
                                 write_source(translator, plan, SL_HANDLERS_CACHE)));
        sl_native_plan_destroy(plan);
        if (!written)
            return sl_fail(error, "cannot write the translations to %s: %s", directory,
                           strerror(errno));
    }
    return true;
}
