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

    [GeneratedRegex(@"^[\p{L}_]([\p{L}\p{Nd}_.-]|\[[0-9]+\])*\z")]
    private static partial Regex Spelling();
}
