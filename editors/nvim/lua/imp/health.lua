local M = {}

local health = vim.health
local WAIT_MILLISECONDS = 30000

local function run(command, input)
  local is_started, process = pcall(vim.system, command, { text = true, stdin = input })
  if not is_started then
    return false, process
  end
  local result = process:wait(WAIT_MILLISECONDS)
  return result.code == 0, vim.trim(result.stdout .. result.stderr)
end

local function check_programs()
  local program = require("imp.server").program()
  if not program then
    return health.info("The server is started by a function of yours, so it is not checked.")
  elseif vim.fn.executable(program) == 0 then
    return health.error(("Cannot find `%s`."):format(program), {
      "Install it, as with `pipx install /path/to/imp-lsp`, and put it on your PATH.",
      'Or name it: `vim.lsp.config("imp", { cmd = { "/path/to/bin/imp-lsp" } })`.',
    })
  end
  local works, said = run(vim.list_extend(vim.deepcopy(vim.lsp.config.imp.cmd), { "--version" }))
  if not works then
    return health.error(("`%s` does not start: %s"):format(program, said), "Install imp-lsp again.")
  end
  health.ok(("%s, at %s"):format(said, vim.fn.exepath(program)))

  works, said = run({ require("imp.dap").program(), "verify", "-" }, "assert x + 1 > x")
  if works then
    health.ok("The solver proves a simple assertion.")
  else
    health.error("`imp verify` does not work: " .. said, "Install imp-lsp again; it brings the solver.")
  end
end

function M.check()
  health.start("imp")
  if vim.fn.has("nvim-0.11") == 0 then
    return health.error("The plugin needs Neovim 0.11 or later.")
  end
  check_programs()

  local client = vim.lsp.get_clients({ name = "imp" })[1]
  if client then
    health.ok(("The server is running, for %d buffer(s)."):format(vim.tbl_count(client.attached_buffers)))
  else
    health.info("The server is not running. It starts when you open a .imp or .while file.")
  end
  health.info("Its log is " .. vim.lsp.log.get_filename())

  if pcall(require, "dap") then
    health.ok("nvim-dap is there, so :ImpDebug works.")
  else
    health.info("nvim-dap is not installed. Only :ImpDebug needs it.")
  end
  if require("imp.server").wants_theories() then
    health.ok("The server attaches to .thy files.")
  else
    health.info(".thy files are left alone. `vim.g.imp_theories = true` changes that.")
  end
end

return M
