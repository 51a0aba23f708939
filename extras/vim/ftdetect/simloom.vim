" Simloom's descriptions. Other programs use some of these extensions too, so a file that has text
" must start with an import or a declaration.
function! s:Detect() abort
  let start = matchstr(getline(1, 500), '^\s*[^# \t]')
  if start ==# '' || start =~# '\v^\s*(import\s+"|\l\w*\s+\h[-A-Za-z0-9_]*\s*($|\{|extends>))'
    setfiletype simloom
  endif
endfunction

autocmd BufNewFile,BufRead *.abi,*.cache,*.core,*.isa,*.machine,*.pred,*.sweep call s:Detect()
