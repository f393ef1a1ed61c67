using System.Text.RegularExpressions;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>Puts the library's messages into the command line's terms, so that each rule is checked and worded in one place.</summary>
internal static partial class LibraryWording
{
    /// <summary>A message begins with the option that it blames, which becomes the place where the user gave it.</summary>
    public static string Translate(string message, Request request)
    {
        string[] parts = Wording.WithNames(RenameOptions(message), request.Names).Split(' ', 2);
        return string.Join(' ', [request.Settings.OriginOf(parts[0]), .. parts[1..]]);
    }

    private static string RenameOptions(string message) => Term().Replace(message, term =>
        term.Groups["option"].Success ? "--" + Wording.Kebab(term.Value)
        : term.Value switch
        {
            "FullHessian" => "--hessian",
            "Method.Adaptive" => "--method adaptive",
            "Method.FrameConjugateGradient" => "--method frame-cg",
            "FrameConjugateGradient" => "frame-cg",
            "Regular" or "CoordinateMinimal" or "RegularMinimal" or "Linear" => Wording.Kebab(term.Value),
            _ => "",
        });

    [GeneratedRegex("""
        \b(Method\.\w+|FrameConjugateGradient|FullHessian|Regular|CoordinateMinimal|RegularMinimal|Linear)\b
        | \b(?<option>MaxEvaluations|MaxTime|TypicalSizes|ValueTolerance|PointTolerance|BatchSize)\b
        | (?<=^|[a-z]\ )(?<option>Method|Basis|Model|Step|Ratio|Noise|Target)(?=\ is\ |[.,])
        | \ \(Lower\ and\ Upper\) | \ \(Parameter\ '\w+'\)
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Term();
}
