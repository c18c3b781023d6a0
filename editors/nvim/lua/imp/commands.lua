-- Asks the server to carry out a command on a buffer. One runs at a time.
local M = {}

local START_MILLISECONDS = 10000
local QUIET_MILLISECONDS = 500

local running

local function complain(message)
  vim.notify("IMP: " .. message, vim.log.levels.WARN)
end

local function attached_client(buffer)
  local function find()
    return vim.lsp.get_clients({ bufnr = buffer, name = "imp" })[1]
  end
  if vim.bo[buffer].filetype ~= "imp" then
    return nil, "this buffer is not an IMP file (`:set filetype=imp` makes it one)"
  end
  local cmd = vim.lsp.config.imp.cmd
  if not find() and type(cmd) == "table" and vim.fn.executable(cmd[1]) == 0 then
    return nil, ("cannot find `%s`: install imp-lsp and put it on your PATH"):format(cmd[1])
  end
  vim.wait(START_MILLISECONDS, find, 20)
  return find(), "the server is not running; `:checkhealth vim.lsp` names its log"
end

local function stop()
  local stopped = running
  running = nil
  return stopped and stopped.client:cancel_request(stopped.id)
end

function M.cancel()
  vim.notify(stop() and "IMP: cancelled" or "IMP: nothing is running")
end

--- @param command string such as "run"
--- @param line string the user's arguments, such as "n=5"
function M.execute(command, line)
  local buffer = vim.api.nvim_get_current_buf()
  local arguments, problem = require("imp.arguments").parse(line)
  if not arguments then
    return complain(problem)
  end
  local client, why = attached_client(buffer)
  if not client then
    return complain(why)
  end
  stop()

  local title = vim.trim(("imp %s %s %s"):format(command, vim.fn.expand("%:t"), line))
  local this = { client = client }
  local function on_answer(failure, result)
    if running ~= this then
      return
    end
    running = nil
    if this.is_announced then
      vim.api.nvim_echo({}, false, {})
    end
    -- A refusal goes to the window too, so that no earlier result stays there in its place.
    require("imp.output").show(title, failure and "error: " .. failure.message or result.text)
  end

  local ours = { uri = vim.uri_from_bufnr(buffer), text = true, quiet = true }
  local params = { command = "imp." .. command, arguments = { vim.tbl_extend("force", arguments, ours) } }
  local is_sent
  is_sent, this.id = client:request("workspace/executeCommand", params, on_answer, buffer)
  if not is_sent then
    return complain("the server has stopped")
  end
  running = this
  vim.defer_fn(function()
    if running == this then
      this.is_announced = true
      vim.api.nvim_echo({ { "IMP: running; :ImpCancel stops it" } }, false, {})
    end
  end, QUIET_MILLISECONDS)
end

return M
