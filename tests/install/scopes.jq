# Does for a TextMate grammar what scopes.vim does for Vim. jq has TextMate's regular expressions,
# which are Oniguruma's. The earliest match wins, and of those the first rule.
def group: {
    "comment.line.number-sign": "comment", "string.quoted.double": "string",
    "constant.other.placeholder": "operand", "constant.numeric": "number",
    "constant.language": "truth", "support.type": "type", "support.function": "function",
    "storage.type": "kind", "keyword.control": "keyword", "variable.language": "value"
}[rtrimstr(".simloom")];

def earliest($rules; $from):
    . as $line
    | [$rules[] as $rule
        | first($line | match($rule.match // $rule.begin; "g") | select(.offset >= $from))
        | . + {$rule, after: (.offset + .length)}]
    | min_by(.offset);

def runs($from):
    earliest($grammar[0].patterns; $from) as $found
    | if $found == null then empty
      elif $found.rule.match then "\($found.rule.name | group):\($found.string)", runs($found.after)
      else
        def inside($start; $at):
            earliest([{match: $found.rule.end}] + $found.rule.patterns; $at) as $next
            | "\($found.rule.name | group):" as $outer
            | if $next.rule.name then
                $outer + .[$start:$next.offset], "\($next.rule.name | group):\($next.string)",
                inside($next.after; $next.after)
              else $outer + .[$start:$next.after], runs($next.after) end;
        inside($found.offset; $found.after)
      end;

[runs(0)] | join("|")
