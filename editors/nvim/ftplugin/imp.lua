vim.bo.commentstring = "// %s"
vim.bo.comments = "s1:/*,mb:*,ex:*/,://,b:#"
vim.opt_local.formatoptions:remove("t")
vim.opt_local.formatoptions:append("cql")
vim.b.undo_ftplugin = "setlocal commentstring< comments< formatoptions<"
