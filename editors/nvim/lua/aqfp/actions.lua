-- The server's code actions on a whole module.
local server = require("aqfp.server")

local M = {}

M.CREATE_CLOCKED = "source.aqfp.createClocked"
M.INSERT_ALL = "source.aqfp.insertAll"
M.REOPTIMIZE = "source.aqfp.reoptimize"
M.RESYNTHESIZE = "source.aqfp.resynthesize"
M.RESYNTHESIZE_SELECTION = "refactor.rewrite.aqfp.resynthesize"
M.STRIP = "source.aqfp.strip"

--- The server applies the action, or says why there is none.
---@param target aqfp.Target
---@param kind string
function M.apply(target, kind)
  server.request(target, "workspace/executeCommand", {
    command = "aqfp.applyAction",
    arguments = { { uri = target.uri, position = target.position, kind = kind } },
  })
end

---@param target aqfp.Target
---@param edit lsp.WorkspaceEdit
---@return integer buffer A scratch copy of the target with the edit made.
local function edited_copy(target, edit)
  local copy = vim.api.nvim_create_buf(false, true)
  local lines = vim.api.nvim_buf_get_lines(target.buffer, 0, -1, false)
  vim.api.nvim_buf_set_lines(copy, 0, -1, false, lines)
  local change = edit.documentChanges and edit.documentChanges[1]
  local edits = change and change.edits or (edit.changes or {})[target.uri] or {}
  vim.lsp.util.apply_text_edits(vim.deepcopy(edits) --[[@as table]], copy, target.encoding)
  vim.bo[copy].syntax = vim.bo[target.buffer].filetype
  vim.bo[copy].buflisted = false
  vim.bo[copy].modifiable = false
  vim.bo[copy].bufhidden = "wipe"
  return copy
end

---@param target aqfp.Target
---@param action lsp.CodeAction
---@param apply fun(edit: lsp.WorkspaceEdit)
local function show_diff(target, action, apply)
  local edit = assert(action.edit)
  local copy = edited_copy(target, edit)
  vim.cmd(("tab sbuffer %d | diffthis"):format(target.buffer))
  local window = vim.api.nvim_get_current_win()
  vim.cmd(("rightbelow vertical sbuffer %d | diffthis"):format(copy))
  vim.wo[0][0].winbar = action.title:gsub("%%", "%%%%") .. "  (<CR> applies, q discards)"
  local function close()
    vim.cmd("diffoff!")
    vim.api.nvim_buf_delete(copy, { force = true })
    pcall(vim.api.nvim_win_close, window, false)
  end
  vim.keymap.set("n", "q", close, { buffer = copy, nowait = true, desc = "Discard" })
  vim.keymap.set("n", "<CR>", function()
    close()
    apply(edit)
  end, { buffer = copy, desc = "Apply" })
end

--- Shows the result as a diff in a new tab page, to be applied or discarded.
---@param target aqfp.Target
function M.reoptimize(target)
  local apply = server.guarded_editor(target)
  local position = target.position or { line = 0, character = 0 }
  server.request(target, "textDocument/codeAction", {
    textDocument = { uri = target.uri },
    range = { start = position, ["end"] = position },
    context = { diagnostics = {}, only = { M.REOPTIMIZE } },
  }, function(actions)
    local action = actions and actions[1]
    if not action then
      server.warn(
        "no re-optimization is on offer: it needs a netlist without errors, a finished search "
          .. "and written buffers or splitters that fewer can replace"
      )
    elseif action.disabled then
      server.warn(action.disabled.reason)
    elseif action.edit then
      show_diff(target, action, apply)
    else
      server.request(target, "codeAction/resolve", action, function(resolved)
        show_diff(target, resolved, apply)
      end)
    end
  end)
end

--- Stops the resynthesis that is under way.
---@type fun()?
local stop

---@param client_id integer
---@return integer autocommand
local function echo_progress(client_id)
  return vim.api.nvim_create_autocmd("LspProgress", {
    callback = function(event)
      local report = event.data.params.value
      local is_ours = event.data.client_id == client_id and (report.title or ""):find("^Resynth")
      if is_ours and report.percentage then
        local text = "aqfp: resynthesizing, %d%% (:Aqfp cancel stops it)"
        vim.api.nvim_echo({ { text:format(report.percentage) } }, false, {})
      end
    end,
  })
end

--- Shows the result as a diff, like `reoptimize`. The server explains a refusal.
---@param target aqfp.Target
---@param offer? table The argument of a code action, if one was chosen.
function M.resynthesize(target, offer)
  if stop then
    stop()
  end
  local apply = server.guarded_editor(target)
  local whole = { uri = target.uri, position = target.position, kind = M.RESYNTHESIZE }
  local argument = vim.tbl_extend("force", offer or whole, { preview = true })
  local params = { command = "aqfp.applyAction", arguments = { argument } }
  local is_wanted, progress = true, echo_progress(target.client.id)
  local function finish()
    is_wanted, stop = false, nil
    vim.api.nvim_del_autocmd(progress)
  end
  local _, id = target.client:request("workspace/executeCommand", params, function(failure, outcome)
    if not is_wanted then
      return
    end
    finish()
    if failure then
      server.warn(failure.message)
    elseif outcome.edit then
      vim.api.nvim_echo({ { "" } }, false, {})
      show_diff(target, outcome, apply)
    end
  end, target.buffer)
  stop = function()
    finish()
    if id then
      target.client:cancel_request(id)
    end
  end
end

function M.cancel()
  if not stop then
    return server.warn("nothing is running")
  end
  stop()
  vim.notify("aqfp: resynthesis was cancelled")
end

return M
