if vim.g.loaded_imp then
  return
end
vim.g.loaded_imp = true

if vim.fn.has("nvim-0.11") == 0 then
  vim.notify("The IMP plugin needs Neovim 0.11 or later.", vim.log.levels.WARN)
  return
end

vim.lsp.enable("imp")

local function offer(name, command, description)
  vim.api.nvim_create_user_command(name, function(call)
    require("imp.commands").execute(command, call.args)
  end, { nargs = "*", desc = description })
end

offer("ImpRun", "run", "Run this IMP buffer, as in :ImpRun n=5")
offer("ImpTrace", "trace", "Trace this IMP buffer step by step, as in :ImpTrace n=5")

vim.api.nvim_create_user_command("ImpCancel", function()
  require("imp.commands").cancel()
end, { desc = "Stop the IMP command that is running" })
