using System.Text.RegularExpressions;
using Gradless.Cli.Text;

namespace Gradless.Cli.Options;

/// <summary>What the tool asks of a <see cref="Variable"/> that a user has written.</summary>
internal static partial class VariableRules
{
    extension(Variable variable)
    {
        public static bool IsName(string name) => Spelling().IsMatch(name);

        public static string NameRule(string name) =>
            $"{Wording.Quote(name)} cannot be a variable's name, which begins with a letter "
            + "and goes on with letters, digits, '_', '-', '.' or an index such as [1].";

        /// <summary>This variable with a start between its bounds, if it has both of them and no start.</summary>
        public Variable StartingInTheMiddle() => double.IsNaN(variable.Start) && variable.HasBothBounds
            ? variable with { Start = (variable.Lower / 2) + (variable.Upper / 2), StartsInTheMiddle = true }
            : variable;

        public Variable StartingAt(double start) => variable with { Start = start, StartsInTheMiddle = false };

        /// <summary>
        /// This variable at the alternative that has a name. Capitals matter only where two names differ in nothing else.
        /// </summary>
        public Variable StartingAt(Given name)
        {
            string[] names = [.. variable.ChoiceNames!];
            string[] alike = Array.FindAll(names, each => each.Equals(name.Text.Trim(), StringComparison.OrdinalIgnoreCase));
            return Array.IndexOf(names, alike is [var only] ? only : name.Text.Trim()) is >= 0 and int index
                ? variable.StartingAt(index)
                : throw name.Error($"is {Wording.Quote(name.Text)}, which is not one of the choices of {variable.Name}."
                    + (Wording.Suggest(name.Text, names) is [_, ..] hint ? hint : $" They are {Wording.Printable(Wording.List(names))}."));
        }

        /// <summary>This variable with other values. A start that was a name stays that name, if the new values have it.</summary>
        public Variable With(AllowedValues values)
        {
            string[]? names = (values as ChoiceValues)?.Names?.ToArray();
            string? old = double.IsNaN(variable.Start) ? null : variable.ChoiceNames?[(int)variable.Start];
            double start =
                names is null && old is null ? variable.Start : Array.IndexOf(names ?? [], old) is >= 0 and int index ? index : double.NaN;
            return variable with { Values = values, Start = start };
        }

        /// <summary>A value as people and programs are shown it: a choice's name, or else the number in full.</summary>
        public string Show(double value) => variable.NameOf(value) ?? Numbers.Exact(value);

        /// <summary>The name of a choice's value; null if it is a number.</summary>
        public string? NameOf(double value) => double.IsNaN(value) ? null : variable.ChoiceNames?.ElementAtOrDefault((int)value);

        /// <summary>
        /// This variable on its values. With no start, it takes the first of its names, or the middle one of its numbers.
        /// </summary>
        public Variable OnItsValues()
        {
            if (variable.ChoiceNames is not null && (double.IsFinite(variable.Lower) || double.IsFinite(variable.Upper)))
            {
                throw new InputException($"{variable.Name} is a choice among names, which have no order, so it cannot have bounds.");
            }

            var restricted = variable.Restricted() ?? throw new InputException(
                $"No allowed value of {variable.Name} lies within its bounds, "
                + $"{Numbers.Exact(variable.Lower)} to {Numbers.Exact(variable.Upper)}.");
            if (restricted.Allowed is not { } range || restricted.Start == variable.Start)
            {
                return restricted;
            }

            if (variable is { Values: SeriesValues, Start: <= 0, StartsInTheMiddle: false })
            {
                throw new InputException($"{variable.Name} is {Numbers.Exact(variable.Start)}, but a series needs a start above 0.");
            }

            if (double.IsNaN(variable.Start) || variable.StartsInTheMiddle)
            {
                double start = range.Choices is not null ? 0
                    : !restricted.HasBothBounds ? double.NaN
                    : range.HasLowest ? range[range.Count / 2] : range.Round(range.Highest / 2);
                return restricted with { Start = start };
            }

            string note = $"{variable.Name} starts at {Numbers.Exact(restricted.Start)}, "
                + $"the allowed value that is nearest to {Numbers.Exact(variable.Start)}.";
            return restricted with { Notes = [.. variable.Notes, note] };
        }

        /// <summary>What is wrong with the bounds or the size, or null.</summary>
        public string? Fault()
        {
            var (name, start) = variable;
            var (lower, upper) = (Numbers.Exact(variable.Lower), Numbers.Exact(variable.Upper));
            return variable.Lower > variable.Upper ? $"The lower bound of {name}, {lower}, is above its upper bound, {upper}."
                : start < variable.Lower ? $"{name} is {Numbers.Exact(start)}, which is below its lower bound, {lower}."
                : start > variable.Upper ? $"{name} is {Numbers.Exact(start)}, which is above its upper bound, {upper}."
                : variable.TypicalSize is double size and <= 0
                    ? $"The typical size of {name} is {Numbers.Exact(size)}, but it must be above 0."
                : null;
        }
    }

    [GeneratedRegex(@"^[\p{L}_]([\p{L}\p{Nd}_.-]|\[[^\[\]=\p{C}]+\])*\z")]
    private static partial Regex Spelling();
}
