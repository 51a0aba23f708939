" Prints, for each line of the buffer, each run of text that has a syntax group, as GROUP:TEXT.
let s:lines = []
for s:line in range(1, line('$'))
  let s:runs = []
  let s:last = ''
  for s:column in range(1, len(getline(s:line)))
    let s:group = tolower(substitute(synIDattr(synID(s:line, s:column, 1), 'name'), '^simloom', '', ''))
    if s:group !=# '' && s:group !=# s:last
      call add(s:runs, s:group . ':')
    endif
    if s:group !=# ''
      let s:runs[-1] .= getline(s:line)[s:column - 1]
    endif
    let s:last = s:group
  endfor
  call add(s:lines, join(s:runs, '|'))
endfor
call writefile(s:lines, '/dev/stdout', 'a')
