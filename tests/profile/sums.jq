# Lists the decompositions of a run that do not add up to its statistics, with the event that is off.
. as $run
| def whole($event): $run.stats[$event] - ($run.earlier[$event] // 0);
  def check($name): . as $parts
    | ($parts[0] // {} | keys_unsorted[]) as $event
    | select($run.stats | has($event))
    | select(([$parts[][$event]] | add) != whole($event))
    | "\($name) \($event)";
  def nodes: recurse(.children[]).counts;
  (select(.functions) | [.functions[].counts] | check("functions")),
  (select(.objects) | [.objects[].counts] | check("objects")),
  (select(.intervals) | [.intervals.cores[] | map_values(add)] | check("intervals")),
  ((.selectors, .trees) // {} | to_entries[] | .key as $name | [.value | nodes] | check($name))
