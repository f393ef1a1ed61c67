using Gradless.Cli.Text;
using Tomlyn.Syntax;

namespace Gradless.Cli.Options;

/// <summary>A study file: a function, its variables and outputs, and the settings for each command, in TOML.</summary>
internal sealed class Study
{
    private const int Version = 1;
    private const string VariablesTable = "variables", OutputsTable = "outputs", ProgramTable = "program", CasesTable = "cases";
    private const string UnitsTable = "units", UnitKey = "unit";

    private readonly string home;
    private readonly OrderedDictionary<string, Setting[]> tables;
    private readonly string[] tableNames;
    private readonly Dictionary<string, Settings> settingsIn = [];
    private readonly OrderedDictionary<string, StudyVariable> variables = [];

    /// <param name="path">The file.</param>
    /// <param name="shownAs">Its name in messages.</param>
    /// <param name="commands">The settings of each command, whose table has its name.</param>
    public Study(string path, string shownAs, IEnumerable<KeyValuePair<string, Setting[]>> commands)
    {
        home = Path.GetDirectoryName(path)!;
        tables = new(commands);
        tables.Insert(
            0, "", [Catalogue.Formula, Catalogue.Noise, .. tables.Values.SelectMany(own => own).Where(each => each.IsShared).Distinct()]);
        tables.Insert(1, ProgramTable, [Catalogue.Command, .. Catalogue.OfProgram]);
        tableNames = [VariablesTable, OutputsTable, CasesTable, UnitsTable, .. tables.Keys.Skip(1)];

        // The version comes first: the keys of a later one are not mistakes.
        foreach (var entry in TomlEntry.Parse(TextFiles.ReadText(path, "study"), shownAs).OrderBy(entry => entry.Path is not ["version"]))
        {
            Read(entry);
        }

        Variables = [.. variables.Values.Select(each => each.Build())];
    }

    public IReadOnlyList<Variable> Variables { get; }

    public OutputOptions Outputs { get; } = new();

    public CaseOptions Cases { get; } = new();

    /// <summary>The unit of each variable, output or column that has one. Reports show them, and nothing is converted.</summary>
    public Dictionary<string, string> Units { get; } = [];

    public bool Has(string table) => settingsIn.ContainsKey(table);

    /// <summary>The settings of some commands' tables, the first before the others, with those that count for every command.</summary>
    public Settings SettingsFor(IEnumerable<string> commands)
    {
        var settings = new Settings();
        foreach (string table in commands.Append(ProgramTable).Append("").Where(Has))
        {
            settings.FallBackOn(settingsIn[table]);
        }

        return settings;
    }

    private static string TableOf(TomlEntry entry) => entry.Path.Length > 1 ? entry.Path[0] : "";

    private InputException UnknownKey(TomlEntry entry, string table, string key, IEnumerable<string> known)
    {
        static string Under(string table) => table.Length == 0 ? "at the top, before any table" : $"under [{table}]";

        string? rightTable = tables.FirstOrDefault(other => other.Value.Any(setting => setting.Name == key)).Key;
        string hint = rightTable is null ? Wording.Suggest(key, known) : $" It belongs {Under(rightTable)}.";
        hint = hint.Length > 0 ? hint : $" The keys there are {string.Join(", ", known)}.";
        if (entry.Path is [VariablesTable or OutputsTable, _, _, ..] && entry.IsDotted)
        {
            hint += $" If the dot is part of a name, write \"{string.Join('.', entry.Path[1..])}\" in quotes.";
        }

        return entry.Error($"there is no key {Wording.Quote(key)} {Under(table)}.{hint}");
    }

    private void Read(TomlEntry entry)
    {
        switch (entry.Path)
        {
            case ["version"]:
                int version = entry.As(SettingKind.Count, home).AsCount();
                if (version != Version)
                {
                    throw entry.Error(
                        $"this study is of version {version}, and this Gradless reads version {Version}. Install a later one.");
                }

                break;
            case [CasesTable] or [_, CasesTable] when entry.Value is not null && tables.ContainsKey(TableOf(entry)):
                Set(TableOf(entry), Catalogue.Cases, entry.As(SettingKind.Text, home));
                break;
            case [CasesTable, _, ..]:
                Cases.Read(entry, home);
                break;
            case [var table] when tableNames.Contains(table):
                if (entry.Value is not null)
                {
                    throw entry.Error($"{table} must be a table: write [{table}] on a line of its own, with its keys below.");
                }

                settingsIn.TryAdd(table, new());
                break;
            case [UnitsTable, _, ..]:
                Units[string.Join('.', entry.Path[1..])] = entry.As(SettingKind.Text, home).Text;
                break;
            case [VariablesTable or OutputsTable, var name, UnitKey]:
                Units[name] = entry.As(SettingKind.Text, home).Text;
                Read(entry with { Path = entry.Path[..2], Value = null });
                break;
            case [VariablesTable, var name, ..]:
                ReadVariable(entry, name);
                break;
            case [OutputsTable, var name, .. var keys]:
                if (!Outputs.TryRead(entry, home))
                {
                    throw UnknownKey(entry, $"{OutputsTable}.{name}", string.Join('.', keys), [.. OutputOptions.Keys, UnitKey]);
                }

                break;
            case [var table, var key, ..] when tableNames.Contains(table):
                ReadSetting(entry, table, key, []);
                break;
            default:
                ReadSetting(entry, "", entry.Path[0], ["version", .. tableNames]);
                break;
        }
    }

    private void ReadSetting(TomlEntry entry, string table, string key, string[] otherKeys)
    {
        var known = tables[table];
        var setting = Array.Find(known, setting => setting.Name == key)
            ?? throw UnknownKey(entry, table, key, [.. known.Select(each => each.Name), .. otherKeys]);

        // A dotted key makes a table of the setting, which no setting may be.
        int depth = table.Length == 0 ? 1 : 2;
        var whole = entry.Path.Length > depth ? entry with { Path = entry.Path[..depth], Value = null } : entry;
        if (setting == Catalogue.Command && whole.IsText)
        {
            var words = whole.As(SettingKind.Text, home).Text.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => $"'{word}'");
            throw entry.Error($"command must be a list of texts, since no shell parts it. "
                + $"Write command = [{Wording.Printable(string.Join(", ", words))}].");
        }

        Set(table, setting, setting == Catalogue.Command ? ReadCommand(whole) : whole.As(setting.Kind, home));
    }

    private void Set(string table, Setting setting, Given value)
    {
        settingsIn.TryAdd(table, new());
        settingsIn[table].Set(setting, value);
    }

    /// <summary>A list of words, or a list of such lists.</summary>
    private Given ReadCommand(TomlEntry entry)
    {
        if (entry.Value is not ArraySyntax list || !list.Items.Any(item => item.Value is ArraySyntax))
        {
            return entry.As(SettingKind.List, home);
        }

        Given[] steps =
        [
            .. list.Items.Select(item => item.Value is ArraySyntax { Items.ChildrenCount: > 0 }
                ? (entry with { Value = item.Value }).As(SettingKind.List, home)
                : throw entry.Error("each step of command must be a list of texts, as in [[\"mesh\", \"in.geo\"], [\"solve\"]].")),
        ];
        return steps[0] with { Words = [.. steps.SelectMany(step => step.Words)], Steps = [.. steps.Select(step => step.Words)] };
    }

    private void ReadVariable(TomlEntry entry, string name)
    {
        variables.TryAdd(name, Variable.IsName(name) ? new(name, entry, home) : throw entry.Error(Variable.NameRule(name)));
        if (!variables[name].TryAdd(entry))
        {
            throw UnknownKey(entry, $"{VariablesTable}.{name}", string.Join('.', entry.Path[2..]), [.. StudyVariable.Keys, UnitKey]);
        }
    }
}
