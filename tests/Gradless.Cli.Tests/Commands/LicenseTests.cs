using System.Text.Json;
using Gradless.Cli.Commands;

namespace Gradless.Cli.Tests.Commands;

public sealed class LicenseTests : Sandbox
{
    [Fact]
    public async Task EveryPackageInTheToolHasItsNotice()
    {
        string notices = (await Run("--licenses")).Expect(0).Output;
        var libraries = JsonElement.Parse(File.ReadAllText(Path.ChangeExtension(typeof(Tool).Assembly.Location, "deps.json")))
            .GetProperty("libraries").EnumerateObject();
        string[] packages =
            [.. libraries.Where(each => each.Value.GetProperty("type").GetString() == "package").Select(each => each.Name.Split('/')[0])];

        Assert.Contains("csFastFloat", packages);
        Assert.All(packages, package => Assert.Matches($@"\n  {package} +Copyright", notices));
        Assert.Contains("The Gradless contributors", notices);
    }
}
