using Gradless.Cli.Text;

namespace Gradless.Cli.Formulas;

/// <summary>What the names in formulas stand for: variables, definitions, columns of data, constants and outputs, in that order.</summary>
internal sealed class Scope(IReadOnlyList<string> variables)
{
    /// <summary>How many definitions may wait for each other. Each may nest deeply, and all share the call stack.</summary>
    private const int LongestChain = 10;

    private readonly Dictionary<string, int> indices = variables.Index().ToDictionary(each => each.Item, each => each.Index);
    private readonly Dictionary<string, Formula> parsed = [];
    private readonly HashSet<string> constants = [];
    private readonly List<string> chain = [];

    public IReadOnlyList<string> Variables => variables;

    /// <summary>Names that stand for formulas.</summary>
    public IReadOnlyDictionary<string, string> Definitions { get; init; } = new Dictionary<string, string>();

    /// <summary>
    /// Gives the formula for a name that is made on demand, such as a <see cref="CompoundName"/>;
    /// or null. It may throw an <see cref="InputException"/> to say why a name that it recognises has no value.
    /// </summary>
    public Func<string, Formula?>? Supplied { get; init; }

    /// <summary>What may be said of the variables that are choices.</summary>
    public ChoiceFormulas Choices { get; init; } = new([]);

    /// <summary>The data that formulas may name, if there are any.</summary>
    public IColumns? Columns { get; init; }

    /// <summary>
    /// The outputs that the user has declared; or null if there is no program. With a program, any other name is an output too.
    /// </summary>
    public IReadOnlyCollection<string>? Outputs { get; init; }

    public IEnumerable<string> Names => variables.Concat(Definitions.Keys).Concat(Columns?.Names ?? []);

    /// <summary>The definitions that formulas have named so far.</summary>
    public IEnumerable<string> UsedDefinitions => parsed.Keys;

    /// <summary>The constants that formulas have named so far.</summary>
    public IReadOnlyCollection<string> UsedConstants => constants;

    /// <summary>The variables whose names a formula would read as differences.</summary>
    public IReadOnlyList<string> Hyphenated { get; } = [.. variables.Where(name => name.Contains('-'))];

    private HashSet<string> IgnoringCase => field ??= new(variables, StringComparer.OrdinalIgnoreCase);

    /// <summary>This scope with more names, which go before the columns and outputs.</summary>
    public Scope With(IReadOnlyDictionary<string, Formula> more) => more.Count == 0 ? this : new(variables)
    {
        Definitions = Definitions,
        Columns = Columns,
        Outputs = Outputs,
        Supplied = name => more.GetValueOrDefault(name) ?? Supplied?.Invoke(name),
    };

    public int? IndexOf(string variable) => indices.TryGetValue(variable, out int index) ? index : null;

    /// <summary>The variable that has this name, or one that differs only in its capitals.</summary>
    public string? SpeltLike(string name) =>
        indices.ContainsKey(name) ? name : IgnoringCase.TryGetValue(name, out string? variable) ? variable : null;

    public bool IsColumn(string name) => Columns?.Has(name) == true;

    /// <summary>Whether the user has given this name a meaning.</summary>
    public bool Knows(string name) =>
        indices.ContainsKey(name) || Definitions.ContainsKey(name) || Outputs?.Contains(name) == true || IsColumn(name)
        || Choices.TextOf(name) is not null || (Choices.Supply(name) ?? Supplied?.Invoke(name)) is not null;

    /// <summary>The instructions that give a name's value, or null if it has none.</summary>
    public ReadOnlyMemory<Instruction>? Resolve(string name)
    {
        if (Definitions.ContainsKey(name))
        {
            return Definition(name).Code;
        }

        if ((Choices.Supply(name) ?? Supplied?.Invoke(name)) is { } supplied)
        {
            return supplied.Code;
        }

        Instruction? step = name switch
        {
            _ when IndexOf(name) is { } index => new(Operation.Variable, Variable: index),
            _ when Knows(name) => new(Operation.Name, Name: name),
            _ when Choices.WhyNoColumn(name) is { } why => throw new InputException(why),
            "pi" or "π" => Constant(name, Math.PI),
            "e" => Constant(name, Math.E),
            _ when Outputs is not null => new(Operation.Name, Name: name),
            "Pi" or "PI" => new(Operation.Constant, Math.PI),
            _ => null,
        };
        return step is null ? default(ReadOnlyMemory<Instruction>?) : new[] { step.Value };
    }

    public Formula Definition(string name)
    {
        if (parsed.TryGetValue(name, out var formula))
        {
            return formula;
        }

        if (chain.Contains(name) || chain.Count == LongestChain)
        {
            string path = Wording.Shorten(string.Join(" needs ", chain.Append(name)), 200);
            throw new InputException(chain.Contains(name)
                ? $"The output {name} is defined by itself: {path}."
                : $"Outputs may be defined by later ones at most {LongestChain} deep: {path}. Put each after those that it needs.");
        }

        chain.Add(name);
        formula = parsed[name] = Formula.Parse(Definitions[name], this, $"the output {name}");
        chain.RemoveAt(chain.Count - 1);
        return formula;
    }

    /// <summary>The known names, for a message.</summary>
    public string Describe() =>
        variables.Count == 0 && Columns is not null
            ? $"the columns ({Wording.List(Columns.Names, 80)})"
            : $"the variables ({Wording.List(variables, 80)})"
                + (Columns is null ? "" : $" or the columns ({Wording.List(Columns.Names, 80)})");

    private Instruction Constant(string name, double value)
    {
        constants.Add(name);
        return new(Operation.Constant, value);
    }
}
