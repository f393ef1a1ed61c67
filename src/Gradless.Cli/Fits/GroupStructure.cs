using Gradless.Cli.Outputs;
using Gradless.Cli.Programs;

namespace Gradless.Cli.Fits;

/// <summary>
/// Tells the library which group each variable, residual and output is of, so that one evaluation can move a variable of every group.
/// </summary>
internal static class GroupStructure
{
    /// <summary>The variables' groups; or null if there are no copies, or if one group names another's, as in <c>a/a[s1]</c>.</summary>
    /// <param name="model">The fit.</param>
    /// <param name="commands">Each group's command, if there is a program.</param>
    public static Grouping? OfVariables(FitModel model, IEnumerable<CommandTemplate> commands)
    {
        if (model.Data is not { Copies: { Originals.Count: > 0 } copies } data)
        {
            return null;
        }

        int[] owners = [.. copies.Variables.Select((_, i) => copies.OwnerOf(i) ?? Grouping.Shared)];
        bool AreOwn(IEnumerable<int> groups, int own) => groups.All(group => group == own || group == Grouping.Shared);
        bool IsSeparate(Series series) => AreOwn(
            series.Equation.Formulas.SelectMany(formula => formula.UsedVariables).Select(i => owners[i])
                .Concat(series.Equation.UsedNames.Where(name => !data.Has(name)).Select(data.GroupOf)),
            IndexOf(series, data));

        return model.Series.All(IsSeparate) && commands.Index().All(each =>
            AreOwn(each.Item.Placeholders.SelectMany(placeholder => placeholder.Variables).Select(i => owners[i]), each.Index))
            ? new([], owners)
            : null;
    }

    /// <summary>Adds the residuals' and the outputs' groups, once their numbers are known.</summary>
    public static Grouping Completed(Grouping grouping, FitData data, Series[] series, Binder binder, RawLayout? layout) => grouping with
    {
        OfRow = [.. series.SelectMany(each => Enumerable.Repeat(IndexOf(each, data), binder.Bind(each.Equation.Residual).Length))],
        OfOutput = layout?.Outputs.Outputs.SelectMany(output => Enumerable.Repeat(data.GroupOf(output.Name), output.Length)).ToArray(),
    };

    private static int IndexOf(Series series, FitData data) => series.Group is { } group ? data.IndexOf(group.Name) : Grouping.Shared;
}
