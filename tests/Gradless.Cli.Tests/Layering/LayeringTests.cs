using System.Reflection;
using System.Text.RegularExpressions;

namespace Gradless.Cli.Tests.Layering;

/// <summary>
/// A folder uses only those before it, and so do the subfolders of one folder. The files that lie directly in a folder
/// serve its subfolders and join them up, so they may use them and be used by them.
/// </summary>
public partial class LayeringTests
{
    /// <summary>The order within a folder. Where none is given here, any order will do, so long as there is one.</summary>
    private static readonly Dictionary<string, string[]> Orders = new()
    {
        ["Gradless"] =
            ["LinearAlgebra", "Frames", "Evaluation", "Noise", "Differentiation", "Regression", "Minimization", "Fitting", "Exploration"],
        ["Gradless/Minimization"] =
            ["ConjugateGradient", "QuasiNewton", "TrustRegion", "Sparse", "Discrete", "Fronts", "Multistart", "Runs"],
        ["Gradless.Cli"] =
        [
            "Text", "Formulas", "Tables", "Processes", "Outputs", "Programs", "Options", "Problems", "Reporting", "Pages", "Fits",
            "Exploring", "Commands",
        ],
    };

    [Theory]
    [InlineData("Gradless")]
    [InlineData("Gradless.Cli")]
    public void FoldersDependOneWay(string project)
    {
        Use[] uses = [.. UsesIn(project)];
        Assert.NotEmpty(uses);
        string[] faults = [.. Faults(uses)];
        Assert.True(faults.Length == 0, string.Join(Environment.NewLine, faults));
    }

    [Fact]
    public void UsesInsideMethodsAreSeen() =>
        Assert.Contains(new Use("Gradless", "Differentiation", "LinearAlgebra", "LocalFit uses PolynomialFit"), UsesIn("Gradless"));

    [Fact]
    public void ABackwardUseAndACycleAreFaults()
    {
        Assert.Single(Faults([new("Gradless", "Noise", "Frames", "forward"), new("Gradless", "Noise", "Fitting", "backward")]));
        Assert.Equal(3, Faults([new("x", "A", "B", ""), new("x", "B", "C", ""), new("x", "C", "A", ""), new("x", "D", "A", "")]).Count());
    }

    private static IEnumerable<string> Faults(Use[] uses) => uses
        .Where(use => Orders.TryGetValue(use.Parent, out string[]? order) && order.Contains(use.From) && order.Contains(use.To)
            ? Array.IndexOf(order, use.To) > Array.IndexOf(order, use.From)
            : LeadsBack(use, uses))
        .Select(use => $"{use.Parent}: {use.From} → {use.To}: {use.Cause}");

    private static bool LeadsBack(Use first, Use[] uses)
    {
        List<string> reached = [first.To];
        for (int i = 0; i < reached.Count; i++)
        {
            reached.AddRange(
                [.. uses.Where(use => use.Parent == first.Parent && use.From == reached[i]).Select(use => use.To).Except(reached)]);
        }

        return reached.Contains(first.From);
    }

    /// <summary>Each use of one type by another, at the level where their folders part.</summary>
    private static IEnumerable<Use> UsesIn(string project)
    {
        var assembly = Assembly.Load(project);
        ILookup<string, string[]> folders = FoldersOfTypes(project);
        return assembly.GetTypes()
            .SelectMany(type => TypeUses.Of(type).Where(used => used.Assembly == assembly).Select(used => (TypeUses.Outermost(type), used)))
            .Distinct()
            .SelectMany(pair => Between(pair.Item1.Name.Split('`')[0], pair.used.Name.Split('`')[0]));

        IEnumerable<Use> Between(string user, string used) =>
            from a in folders[user]
            from b in folders[used]
            let shared = a.Zip(b).TakeWhile(names => names.First == names.Second).Count()
            where shared < a.Length && shared < b.Length
            select new Use(string.Join('/', a[..shared]), a[shared], b[shared], $"{user} uses {used}");
    }

    private static ILookup<string, string[]> FoldersOfTypes(string project)
    {
        DirectoryInfo root = new(AppContext.BaseDirectory);
        while (!Directory.Exists(Path.Combine(root.FullName, "src", project)))
        {
            root = root.Parent ?? throw new DirectoryNotFoundException("The sources lie in no folder above the tests.");
        }

        string sources = Path.Combine(root.FullName, "src");
        return (
            from file in Directory.EnumerateFiles(Path.Combine(sources, project), "*.cs", SearchOption.AllDirectories)
            let folder = Path.GetRelativePath(sources, file).Split(Path.DirectorySeparatorChar)[..^1]
            where !folder.Contains("obj")
            from declaration in Declaration().Matches(File.ReadAllText(file))
            select (Name: declaration.Groups[1].Value, Folder: folder)).ToLookup(type => type.Name, type => type.Folder);
    }

    [GeneratedRegex(@"^(?:public|internal)[a-z ]* (?:class|struct|record|enum|interface|delegate \S+) (\w+)", RegexOptions.Multiline)]
    private static partial Regex Declaration();

    private sealed record Use(string Parent, string From, string To, string Cause);
}
