using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>The formulas of --derived. One in the variables of --each, or in a group's outputs, has a value for each group.</summary>
internal sealed class DerivedValues
{
    private const int LongestList = 1000;

    private readonly List<(string Name, Formula Formula)> formulas = [];
    private readonly Given? given;
    private DerivedQuantity[] quantities = [];

    public DerivedValues(Given? given, Scope scope)
    {
        this.given = given;
        var earlier = new Dictionary<string, Formula>();
        foreach (string text in given?.Words.SelectMany(Formula.Split) ?? [])
        {
            string[] parts = text.Split('=', 2, StringSplitOptions.TrimEntries);
            string name = Variable.IsName(parts[0]) ? parts[0]
                : throw given!.Error($"has {Wording.Quote(text)}, but it takes a name and a formula, as in \"half=ln(2)/k\".");
            var formula = Formula.Parse(parts[^1], scope.With(earlier), $"the derived {name}");
            if (scope.IndexOf(name) is not null || scope.Supplied?.Invoke(name) is not null || !earlier.TryAdd(name, formula))
            {
                throw given!.Error($"names {name}, which is already {(earlier.ContainsKey(name) ? "derived" : "a variable")}.");
            }

            formulas.AddRange(Spread(name, formula, scope));
        }
    }

    public IEnumerable<Formula> Formulas => formulas.Select(each => each.Formula);

    /// <summary>The quantities for the library, once the outputs' lengths are known. A list gives one for each of its numbers.</summary>
    public DerivedQuantity[] Bind(Binder binder) => quantities = [.. formulas.SelectMany(each => binder.Bind(each.Formula) switch
    {
        { Length: 1 } one =>
            [new DerivedQuantity(each.Name, (x, raw) => one.Evaluate(x, raw)) { Used = binder.VariablesOf(each.Formula) }],
        { Length: <= LongestList } list => Enumerable.Range(0, list.Length).Select(i =>
            new DerivedQuantity(CompoundName.Member(each.Name, $"{i + 1}"), (x, raw) => list.ToArray(x, raw)[i])),
        var list => throw given!.Error($"makes {each.Name} a list of {list.Length} numbers. Reduce it with sum, mean, min or max."),
    })];

    /// <summary>The estimates of those quantities, with their names.</summary>
    public (string Name, Estimate Estimate)[] Of(FitResult fit) => [.. quantities.Select(each => each.Name).Zip(fit.Derived)];

    private static IEnumerable<(string, Formula)> Spread(string name, Formula formula, Scope scope)
    {
        if (scope.Columns is not FitData data)
        {
            return [(name, formula)];
        }

        var steps = formula.WithRoles().ToArray();
        bool IsWhole(Instruction step) => step is { Operation: Operation.Name, Name: { } used } && data.GroupOf(used) == Grouping.Shared;
        bool differs = data.IsGrouped
            && steps.Any(each => IsWhole(each.Step) || each is { Step.Operation: Operation.Join, Role: Role.Element });
        if (steps.Any(each => each is { Step.Operation: Operation.Join, Role: not Role.Element })
            && steps.Any(each => IsWhole(each.Step) && each.Role != Role.Element))
        {
            throw new InputException($"In the derived {name}, a sum or a mean could be over the groups, or over each group's rows. "
                + "Take the variables of --each out of it, as in a*mean(x), or use --predict.");
        }

        // A column that has one value throughout a group, such as its dose, is a number.
        var kept = data.Rows.ToHashSet();
        Formula Own(string used, Role role, Group group)
        {
            if (!scope.IsColumn(used))
            {
                return Formula.Named(data.OutputOf(used, group));
            }

            double[] values = data.Files.Values(used, Array.FindAll(group.Rows, kept.Contains));
            return values.Where(double.IsFinite).Distinct().ToArray() switch
            {
                [] => Formula.Of(double.NaN),
                _ when role != Role.Element => data.List(values),
                [var only] => Formula.Of(only),
                _ => throw new InputException(
                    $"The derived {name} uses the column {used}, which has more than one value{(differs ? $" in {group.Name}" : "")}. "
                    + $"Reduce it, as in mean({used}), or take the model's values from --predict or --export."),
            };
        }

        var perGroup = Copies.PerGroup(formula, keepsWholeLists: true);
        return data.Groups.Take(differs ? int.MaxValue : 1).Select((group, index) => (
            differs ? CompoundName.Member(name, group.Name) : name, perGroup(index).WithNames((used, role) => Own(used, role, group))));
    }
}
