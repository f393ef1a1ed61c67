using Gradless.Cli.Text;

namespace Gradless.Cli.Options;

/// <summary>A study file: a function, its variables, and the settings for each command, in TOML.</summary>
internal sealed class Study
{
    private const int Version = 1;
    private const string VariablesTable = "variables";
    private static readonly string[] VariableKeys = ["start", "lower", "upper", "typical-size"];

    private readonly string home;
    private readonly string command;
    private readonly OrderedDictionary<string, (Variable Variable, TomlEntry First)> variables = [];

    /// <summary>Reads a study, and keeps the settings that count for one command.</summary>
    public Study(string path, string shownAs, string command)
    {
        home = Path.GetDirectoryName(path)!;
        this.command = command;

        // The version comes first: the keys of a later one are not mistakes.
        foreach (var entry in TomlEntry.Parse(TextFiles.ReadText(path, "study"), shownAs).OrderBy(entry => entry.Path is not ["version"]))
        {
            Read(entry);
        }

        Variables = [.. variables.Values.Select(each =>
            double.IsNaN(each.Variable.Start) ? throw each.First.Error($"the variable {each.Variable.Name} has no start.")
            : each.Variable.Fault() is { } fault ? throw each.First.Error(fault)
            : each.Variable)];
        if (Settings.Has(Catalogue.Formula) == Settings.Has(Catalogue.Command))
        {
            throw new InputException($"{shownAs} must have either a formula, or a command under [program].");
        }
    }

    public Settings Settings { get; } = new();

    public IReadOnlyList<Variable> Variables { get; }

    private static InputException UnknownKey(TomlEntry entry, string table, string key, IEnumerable<string> known)
    {
        static string Under(string table) => table.Length == 0 ? "at the top, before any table" : $"under [{table}]";

        string? rightTable = Catalogue.StudyTables.FirstOrDefault(other => other.Value.Any(setting => setting.Name == key)).Key;
        string hint = rightTable is null ? Wording.Suggest(key, known) : $" It belongs {Under(rightTable)}.";
        return entry.Error($"there is no key {Wording.Quote(key)} {Under(table)}.{(hint.Length > 0 ? hint : $" The keys there are {string.Join(", ", known)}.")}");
    }

    private void Read(TomlEntry entry)
    {
        string[] tables = [VariablesTable, .. Catalogue.StudyTables.Keys.Where(table => table.Length > 0)];
        switch (entry.Path)
        {
            case ["version"]:
                int version = entry.As(SettingKind.Count, home).AsCount();
                if (version != Version)
                {
                    throw entry.Error($"this study is of version {version}, and this Gradless reads version {Version}. Install a later one.");
                }

                break;
            case [var table] when tables.Contains(table):
                if (entry.Value is not null)
                {
                    throw entry.Error($"{table} must be a table: write [{table}] on a line of its own, with its keys below.");
                }

                break;
            case [VariablesTable, var name, ..]:
                ReadVariable(entry, name);
                break;
            case [var table, var key, ..] when tables.Contains(table):
                ReadSetting(entry, table, key, []);
                break;
            default:
                ReadSetting(entry, "", entry.Path[0], ["version", .. tables]);
                break;
        }
    }

    private void ReadSetting(TomlEntry entry, string table, string key, string[] otherKeys)
    {
        var known = Catalogue.StudyTables[table];
        var setting = Array.Find(known, setting => setting.Name == key) ?? throw UnknownKey(entry, table, key, [.. known.Select(each => each.Name), .. otherKeys]);

        // A dotted key makes a table of the setting, which no setting may be.
        int depth = table.Length == 0 ? 1 : 2;
        var given = (entry.Path.Length > depth ? entry with { Path = entry.Path[..depth], Value = null } : entry).As(setting.Kind, home);
        if (table is "" or "program" || table == command)
        {
            Settings.Set(setting, given);
        }
    }

    private void ReadVariable(TomlEntry entry, string name)
    {
        double Number(bool mayBeInfinite = false) => entry.As(SettingKind.Number, home).AsNumber(mayBeInfinite);

        variables.TryAdd(name, Variable.IsName(name) ? (new(name, double.NaN), entry) : throw entry.Error(Variable.NameRule(name)));
        var (variable, first) = variables[name];
        variables[name] = (entry.Path[2..] switch
        {
            [] when entry.Value is null => variable,
            [] or ["start"] => variable with { Start = Number() },
            ["lower"] => variable with { Lower = Number(mayBeInfinite: true) },
            ["upper"] => variable with { Upper = Number(mayBeInfinite: true) },
            ["typical-size"] => variable with { TypicalSize = Number() },
            var keys => throw UnknownKey(entry, $"{VariablesTable}.{name}", string.Join('.', keys), VariableKeys),
        }, first);
    }
}
