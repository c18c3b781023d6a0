if vim.b.did_indent then
  return
end
vim.b.did_indent = true

vim.bo.indentexpr = "v:lua.require'imp.indent'.of(v:lnum)"
vim.bo.indentkeys = "0{,0},0),0@,!^F,o,O,0=~else,0=~end,0=~fi,0=~od,0=~done,0=~begin"
vim.b.undo_indent = "setlocal indentexpr< indentkeys<"
