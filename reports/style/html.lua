-- The web page's markup. How it looks is in chapter.html.

return function(shared)
  local tables, M = shared.tables, {}

  local function raw(html) return pandoc.RawBlock("html", html) end

  local escaped = tables.escaped

  local function caption(word, number, inlines)
    if not number then
      return pandoc.Blocks(#inlines > 0 and { raw("<figcaption>"), pandoc.Plain(inlines), raw("</figcaption>") } or {})
    end
    local name = pandoc.Span(("%s\u{a0}%s."):format(word, number), { class = "number" })
    return pandoc.Blocks({ raw("<figcaption>"), pandoc.Plain(pandoc.Inlines({ name, pandoc.Space() }) .. inlines), raw("</figcaption>") })
  end

  local function numbered(number, inlines)
    return number and pandoc.Inlines({ pandoc.Span(number, { class = "number" }), pandoc.Space() }) .. inlines or inlines
  end

  -- Without its caret, a power of 10 would read as more digits.
  local function plain(cell)
    if type(cell) == "string" then return cell end
    return pandoc.utils.stringify(pandoc.Inlines(cell):walk({ Superscript = function(power) return pandoc.Inlines("^") .. power.content end }))
  end

  -- A table typed in Markdown has no file, so its CSV is made of its cells. As in files.py, no text may pass for a formula.
  local function typed_csv(exhibit)
    local function line(cells)
      return table.concat(cells:map(function(cell)
        local text = plain(cell)
        if text:find("^%s*[=+@-]") and not tonumber(text) then text = "'" .. text end
        return text:find('[,"\n]') and '"' .. text:gsub('"', '""') .. '"' or text
      end), ",") .. "\n"
    end
    local titles = exhibit.columns:map(function(column)
      return (column.key and column.key .. ": " or "") .. plain(column.title)
    end)
    return line(titles) .. table.concat(exhibit.rows:map(function(row) return line(pandoc.List(row.cells)) end))
  end

  -- On Windows, Lua names files in the system's code page.
  local function opened(path)
    local is_spelled, spelled = pcall(pandoc.text.toencoding, path)
    return io.open(path, "rb") or is_spelled and io.open(spelled, "rb")
  end

  -- Without the byte-order mark, Excel garbles dashes, degrees and accents.
  local function download(exhibit)
    local file = exhibit.csv and opened(exhibit.csv)
    local name = file and pandoc.path.filename(exhibit.csv) or (exhibit.label or "table"):gsub("^tbl%-", "") .. ".csv"
    local csv = file and file:read("a") or typed_csv(exhibit)
    if file then file:close() end
    if csv:find("[\128-\255]") and not csv:find("^\u{feff}") then csv = "\u{feff}" .. csv end
    local data = csv:gsub("[^%w.,_-]", function(byte) return ("%%%02X"):format(byte:byte()) end)
    local link = '<a class="download" download="%s" href="data:text/csv;charset=utf-8,%s">Download %s as CSV</a>'
    return link:format(escaped(name), data, exhibit.number and "Table " .. exhibit.number or "this table")
  end

  -- The page's title is its one first-level heading.
  function M.heading(header)
    return pandoc.Header(header.level + 1, numbered(header.attributes.shown, header.content), { id = header.identifier })
  end

  function M.equation(label, number, math)
    local opening = '<div class="equation" id="%s" role="group" aria-label="Equation %s" tabindex="0">'
    return { raw(opening:format(escaped(label), number)), pandoc.Plain(math), raw("<span>(" .. number .. ")</span></div>") }
  end

  local function id(label) return label and (' id="%s"'):format(escaped(label)) or "" end

  function M.figure(figure)
    local size = figure.points and (' style="width: %.1f%%"'):format(figure.points / 4.68) or figure.source:find("^figures/") and ' class="drawn"' or ""
    local opening = ('<figure%s><img src="%s" alt="%s"%s>'):format(id(figure.label), escaped(figure.source), escaped(figure.alt), size)
    return pandoc.Blocks(raw(opening)) .. caption("Figure", figure.number, figure.caption) .. { raw("</figure>") }
  end

  function M.panels(group)
    local blocks = pandoc.Blocks(raw(('<figure%s><div class="panels" style="--columns: %d">'):format(id(group.label), group.columns)))
    for _, panel in ipairs(group.panels) do
      if group.columns > 1 then panel.points = nil end
      blocks:extend(M.figure(panel))
    end
    return blocks .. { raw("</div>") } .. caption("Figure", group.number, group.caption) .. { raw("</figure>") }
  end

  function M.callout(kind, title, blocks)
    local opening = { raw(('<div class="box %s" role="note"><p class="box-title">'):format(kind)), pandoc.Plain(title), raw("</p>") }
    return pandoc.Blocks(opening) .. blocks .. { raw("</div>") }
  end

  -- The page's script makes tabs of these. Without it, and in print, they stand one below another.
  function M.tabs(tabs)
    local blocks = pandoc.Blocks(raw('<div class="tabs">'))
    for _, tab in ipairs(tabs) do
      blocks:extend({ raw('<div class="tab"><p class="tab-title">'), pandoc.Plain(tab.title), raw("</p>") })
      blocks:extend(tab.blocks .. { raw("</div>") })
    end
    return blocks .. { raw("</div>") }
  end

  function M.page_break() return raw('<div class="page-break"></div>') end

  -- On a narrow screen short texts stay on one line, and long ones keep some width.
  local function wrapping_of(exhibit, column)
    for _, row in ipairs(exhibit.rows) do
      if not row.heading and #pandoc.utils.stringify(row.cells[column.at]) > 16 then return " wordy" end
    end
    return " short"
  end

  -- A heading across columns needs an element of its own, to stay in view while its table scrolls.
  local function spanned(inlines) return pandoc.Inlines(pandoc.Span(inlines)) end

  local function grid(exhibit)
    local out, runs = tables.writer(function(source) return pandoc.RawInline("html", source) end), tables.groups(exhibit.columns)
    local function cell(tag, attributes, content)
      out.add(("<%s %s>"):format(tag, attributes), type(content) == "string" and escaped(content) or content, "</" .. tag .. ">")
    end
    local function class(column, more) return ('class="%s%s"'):format(column.align, more or "") end
    local wrapping = exhibit.columns:map(function(column) return column.align == "right" and "" or wrapping_of(exhibit, column) end)
    out.add("<table><thead>")
    if runs then
      out.add("<tr>")
      for _, run in ipairs(runs) do
        local spanning = run.key and ('class="group" colspan="%d"'):format(#run.columns)
        local title = run.title and spanned(run.title) or run.columns[1].title
        cell(title == "" and "td" or "th", spanning or class(run.columns[1]) .. ' rowspan="2"', title)
      end
      out.add("</tr>")
    end
    out.add("<tr>")
    for _, column in ipairs(exhibit.columns) do
      if column.key or not runs then
        if column.title == "" then cell("td", class(column), "") else cell("th", class(column) .. ' scope="col"', column.title) end
      end
    end
    out.add("</tr></thead><tbody>")
    for _, row in ipairs(exhibit.rows) do
      out.add("\n<tr>")
      if row.heading then cell("th", ('class="heading" colspan="%d"'):format(#exhibit.columns), spanned(row.heading)) end
      for at, column in ipairs(row.heading and {} or exhibit.columns) do
        local names_row = at <= exhibit.stub and row.cells[at] ~= ""
        cell(names_row and "th" or "td", class(column, wrapping[at]) .. (names_row and ' scope="row"' or ""), row.cells[at])
      end
      out.add("</tr>")
    end
    out.add("</tbody></table>")
    return pandoc.Plain(out.done())
  end

  function M.table(exhibit)
    local blocks = pandoc.Blocks(raw(('<figure class="table"%s>'):format(id(exhibit.label))))
    blocks:extend(caption("Table", exhibit.number, exhibit.caption))
    blocks:insert(raw(('<div class="scroll" role="region" aria-label="Table %s" tabindex="0">'):format(exhibit.number or exhibit.part_of or "with no number")))
    blocks:extend({ grid(exhibit), raw("</div>") })
    if #exhibit.notes > 0 then blocks:insert(pandoc.Div(pandoc.Plain(exhibit.notes), { class = "table-notes" })) end
    blocks:insert(raw(download(exhibit) .. "</figure>"))
    return blocks
  end

  function M.reference(id, blocks)
    return pandoc.Div(blocks, { id = id, class = "reference" })
  end

  -- An unnumbered equation scrolls on a narrow screen, as a numbered one does.
  local function scrolling(math)
    if math.mathtype ~= "DisplayMath" then return nil end
    return pandoc.Span(math, { class = "equation", role = "group", ["aria-label"] = "Equation", tabindex = "0" })
  end

  -- A browser would break the line between a formula and the bracket or stop that touches it.
  local function unbroken(inlines)
    for at = #inlines, 1, -1 do
      local math = inlines[at]
      if math.t == "Math" and math.mathtype == "InlineMath" then
        local joined = pandoc.Inlines(math)
        if inlines[at + 1] and inlines[at + 1].t == "Str" then joined:insert(inlines:remove(at + 1)) end
        if at > 1 and inlines[at - 1].t == "Str" then
          joined:insert(1, inlines[at - 1])
          inlines[at - 1] = pandoc.Str("")
        end
        if #joined > 1 then inlines[at] = pandoc.Span(joined, { class = "short" }) end
      end
    end
    return inlines
  end

  function M.finish(doc, notices, outline)
    doc.meta.notices = notices
    doc.meta["plain-title"] = pandoc.Inlines(pandoc.Str(pandoc.utils.stringify(doc.meta.title)))
    doc.meta.contents = outline:map(function(entry)
      return pandoc.Inlines(pandoc.Link(numbered(entry.number, entry.content), "#" .. entry.id, "", { class = "level-" .. entry.level }))
    end)
    return doc:walk({ Inlines = unbroken, Para = function(para) return para:walk({ Math = scrolling }) end })
  end

  return M
end
