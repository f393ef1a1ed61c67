using Gradless.Cli.Formulas;
using Gradless.Cli.Outputs;
using Gradless.Cli.Problems;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

/// <summary>A table's rows as values of an objective and of its constraints, whose names are the table's columns.</summary>
internal sealed class Trials
{
    public Trials(KnownResults known, Formula objective, Constraint[] constraints, IColumns columns)
    {
        string[] names =
            [.. constraints.SelectMany(each => each.Formulas).Prepend(objective).SelectMany(each => each.UsedNames).Distinct()
                .Where(name => !columns.Has(name))];
        if (names.Length == 0)
        {
            throw new InputException(
                $"{Wording.Quote(objective.Text)} names no result, so there is nothing to try by hand. Name a column of results.");
        }

        known.Require(names);
        var layout = new RawLayout(new(names.Select(name => known.Find(name) ?? new(name, 1, IsList: false))));
        BoundFormula Bind(Formula formula) =>
            formula.Bind(name => columns.Has(name) ? Operand.Of(columns.Values(name)) : layout.Places[name]);

        var parts = constraints.SelectMany(each => each.Parts(formula => Bind(formula).IsList))
            .ToLookup(part => part.Branch.Formula.UsedNames.All(columns.Has), part => (Bound: Bind(part.Branch.Formula), part.Limit));
        Limit[] LimitsOf(bool onVariables) => [.. parts[onVariables].SelectMany(part => Enumerable.Repeat(part.Limit, part.Bound.Length))];
        BoundFormula[] measured = [Bind(objective), .. parts[false].Select(part => part.Bound)],
        cheap = [.. parts[true].Select(part => part.Bound)];
        if (measured[0].Length != 1)
        {
            throw new InputException(
                $"{Wording.Quote(objective.Text)} is a list, and the objective must be one number. Reduce it, as with mean.");
        }

        Limits = LimitsOf(onVariables: false);
        OnVariables = cheap.Length == 0 ? null
            : new((x, values) => BoundFormula.EvaluateAll(cheap, x, [], values), LimitsOf(onVariables: true));
        OutputNames = [.. names.Select(name => name == OutputRule.Unnamed ? KnownResults.ValueColumn : name)];
        (var done, Pending) = known.Rows(layout.Outputs, names);
        Results = [.. done.Select(row =>
        {
            double[] values = [.. Enumerable.Repeat(double.NaN, 1 + Limits.Length)];
            if (row.Failure is null)
            {
                BoundFormula.EvaluateAll(measured, row.Point.AsSpan(), row.Values.AsSpan(), values);
                RunPlan.MarkFailures(values);
            }

            return new Sample([.. row.Point], values);
        })];
    }

    /// <summary>Each has the objective, and then a value for each of <see cref="Limits"/>.</summary>
    public Sample[] Results { get; }

    public double[][] Pending { get; }

    public Limit[] Limits { get; }

    public VariableConstraints? OnVariables { get; }

    /// <summary>The columns that the formulas need.</summary>
    public string[] OutputNames { get; }
}
