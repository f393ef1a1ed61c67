using Gradless.Cli.Problems;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>A constraint reads &lt; as &lt;=. That makes no difference to a continuous value, and a whole step to a discrete one.</summary>
internal static class StrictSigns
{
    /// <summary>Refuses a strict sign in a constraint on discrete variables alone.</summary>
    public static void Require(Request request)
    {
        bool IsOnDiscreteAlone(Constraint constraint) =>
            constraint.Formulas.All(each => !each.UsedNames.Any() && each.UsedVariables.All(i => request.Variables[i].Values is not null));

        if (Array.Find(request.Constraints, each => IsStrict(each.Text) && IsOnDiscreteAlone(each)) is { } strict)
        {
            throw new InputException(
                $"{Wording.Quote(strict.Text)} has a strict sign, but a constraint always allows its limit, "
                + "and a discrete value may lie on it. Use <= or >= with the last value that is allowed, as in n <= 4 for n < 5.");
        }
    }

    /// <summary>Warns of each strict constraint whose limit the discrete values have met exactly.</summary>
    public static IEnumerable<string> Warnings(Run run, MinimizeResult result) =>
        from state in result.Variables.Any(each => each.Allowed is not null) && result.Feasible
            ? run.Problem?.StatesAt(result, run.RawOrUnknown(result.RawOutputs)) ?? []
            : []
        where IsStrict(state.Text) && state.Active && !(Math.Abs(state.Multiplier) > 0)
        select $"The result lies exactly on the limit of {Wording.Quote(state.Text)}, since a constraint always allows its limit. "
            + "To exclude it, move the limit.";

    /// <summary>Whether a sign outside all parentheses has no equals sign.</summary>
    private static bool IsStrict(string text) => text.Index().Any(each =>
        each.Item is '<' or '>' && text.ElementAtOrDefault(each.Index + 1) != '=' && text.ElementAtOrDefault(each.Index - 1) != '='
        && text.AsSpan(0, each.Index).Count('(') == text.AsSpan(0, each.Index).Count(')'));
}
