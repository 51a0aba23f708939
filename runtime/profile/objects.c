#include "profile/objects.h"

#include <string.h>

#include "memory/regions.h"

bool sl_objects_start(struct sl_watch *watch)
{
    if ((watch->objects = sl_pool_take(&watch->pool, sizeof *watch->objects)))
        watch->objects->watch = watch;
    return watch->objects;
}

void sl_objects_end(struct sl_objects *objects)
{
    if (objects)
        sl_map_free(&objects->all);
}

/* NAME tells it from the module's others by its address. */
static struct sl_object *obtain(struct sl_objects *objects, const struct sl_module *module,
                                const char *name, uint64_t size)
{
    struct sl_watch *watch = objects->watch;
    struct sl_object *object =
        sl_map_obtain(&objects->all, &watch->pool, (uintptr_t)module, (uintptr_t)name,
                      sizeof *object + sl_counts_size(&watch->events));
    if (object && !object->name)
        *object = (struct sl_object){sl_pool_name(&watch->pool, name), module, size};
    return object;
}

static const char *kind_of(const struct sl_machine *node, const struct sl_region *region)
{
    if (!region)
        return "(no symbol)";
    if (region->backing && !region->backing->zeroed)
        return "(mapped files)";
    return region->end == node->model->abi->stack_top ? "(stack)" : "(heap)";
}

static SL_OUT_OF_LINE struct sl_object_place find(struct sl_objects *objects,
                                                  const struct sl_cpu *cpu, uint64_t address)
{
    struct sl_space *space = sl_core_of(cpu)->space;
    const struct sl_region *region = cpu->machine->kernel ? sl_region_at(space, address) : NULL;
    struct sl_instance home = sl_modules_at(&objects->watch->modules, space, address);
    uint64_t low = region ? region->start : address & ~SL_PAGE_MASK;
    uint64_t last = region ? region->end - 1 : address | SL_PAGE_MASK;
    const char *name = kind_of(cpu->machine, region);
    const struct sl_symbol *symbol = NULL;
    if (home.module && address - home.bias >= home.module->high) {
        low = low > home.module->high + home.bias ? low : home.module->high + home.bias;
        home.module = NULL;
    } else if (home.module) {
        uint64_t first, end;
        symbol = sl_module_symbol(home.module, address - home.bias, &first, &end);
        name = symbol ? symbol->name : kind_of(cpu->machine, NULL);
        low = low > first + home.bias ? low : first + home.bias;
        last = sl_lesser(last, sl_lesser(end, home.module->high) + home.bias - 1);
    }
    objects->has_places = true;
    return (struct sl_object_place){space, low, last - low + 1,
                                    obtain(objects, home.module, name, symbol ? symbol->size : 0)};
}

static bool holds(const struct sl_object_place *place, const struct sl_space *space,
                  uint64_t address)
{
    return address - place->low < place->size && place->space == space;
}

int64_t *sl_objects_of_fetches(struct sl_objects *objects)
{
    if (SL_UNLIKELY(!objects->of_fetches))
        objects->of_fetches = obtain(objects, NULL, "(instructions)", 0);
    return objects->of_fetches ? objects->of_fetches->counts : NULL;
}

int64_t *sl_objects_at(struct sl_objects *objects, const struct sl_cpu *cpu, uint64_t address)
{
    const struct sl_space *space = sl_core_of(cpu)->space;
    struct sl_object_place *area =
        &objects->areas[(address >> SL_OBJECT_AREA_SHIFT) % SL_OBJECT_AREAS];
    if (SL_UNLIKELY(!holds(area, space, address))) {
        struct sl_object_place *place =
            &objects->places[(address >> SL_OBJECT_PLACE_SHIFT) % SL_OBJECT_PLACES];
        if (!holds(place, space, address))
            *place = find(objects, cpu, address);
        *area = *place;
    }
    return area->object ? area->object->counts : NULL;
}

void sl_objects_forget_places(struct sl_objects *objects)
{
    if (!objects->has_places)
        return;
    memset(objects->places, 0, sizeof objects->places);
    memset(objects->areas, 0, sizeof objects->areas);
    objects->has_places = false;
}

void sl_objects_reset(struct sl_objects *objects)
{
    SL_EACH_IN_MAP (struct sl_object, object, &objects->all)
        memset(object->counts, 0, sl_counts_size(&objects->watch->events));
}
