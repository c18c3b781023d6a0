-- From the words after a command to the object that the server takes.
local M = {}

local function camel_case(flag)
  return (flag:gsub("%-(%l)", string.upper))
end

--- Reads `n=5 a=[3,1,2] --entry f --check`. Any `--some-flag` becomes the key `someFlag`.
--- @return table? arguments
--- @return string? problem
function M.parse(line)
  local tight = line:gsub("%s*([=,])%s*", "%1"):gsub("%[%s+", "["):gsub("%s+%]", "]")
  local words = vim.split(tight, "%s+", { trimempty = true })
  local arguments = {}
  while #words > 0 do
    local word = table.remove(words, 1)
    local flag, value = word:match("^%-%-([%l-]+)=?(.*)$")
    if flag == "check" then
      arguments.check = true
    elseif flag == "set" then
      if value ~= "" then
        table.insert(words, 1, value)
      end
    elseif flag then
      value = value ~= "" and value or table.remove(words, 1)
      if not value then
        return nil, ("--%s needs a value"):format(flag)
      end
      arguments[camel_case(flag)] = flag == "input" and vim.split(value, ",", { trimempty = true }) or value
    else
      local name, number = word:match("^([^=]+)=(.+)$")
      if not name then
        return nil, ("cannot read `%s`: write n=5, a=[3,1,2] or --entry NAME"):format(word)
      end
      arguments.set = arguments.set or {}
      arguments.set[name] = number
    end
  end
  return arguments
end

return M
